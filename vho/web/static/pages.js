// Conveniences only: every page works without this file.
"use strict";

document.querySelector("form[data-submits-itself]")?.submit();

for (const button of document.querySelectorAll("button[data-reveals]")) {
  const input = document.getElementById(button.dataset.reveals);
  const toggle = () => {
    input.type = input.type === "password" ? "text" : "password";
    [button.textContent, button.dataset.otherLabel] = [button.dataset.otherLabel, button.textContent];
  };
  button.hidden = false;
  button.addEventListener("click", toggle);
  // Browsers would remember a password that is submitted as plain text.
  input.form.addEventListener("submit", () => input.type === "text" && toggle());
}

for (const button of navigator.clipboard ? document.querySelectorAll("button[data-copies]") : []) {
  button.hidden = false;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(document.getElementById(button.dataset.copies).textContent.trim());
    button.textContent = button.dataset.otherLabel;
  });
}

for (const button of document.querySelectorAll("button[data-prints]")) {
  button.hidden = false;
  button.addEventListener("click", () => print());
}

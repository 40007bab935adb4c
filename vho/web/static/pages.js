// Conveniences only: every page works without this file.
"use strict";

// A double click on the previous page would land on this button, and a service accepts a message only once.
for (const form of document.querySelectorAll("form[data-submits-itself]")) {
  form.inert = true;
  setTimeout(() => (form.inert = false), 3000);
  form.submit();
}

// The back/forward cache may show a page whose session has ended elsewhere. Reload it, unless it has unsaved input.
let isEdited = false;
addEventListener("input", (event) => (isEdited ||= event.target.form?.method === "post"));
addEventListener("submit", () => (isEdited = false));
addEventListener("pageshow", (event) => {
  if (!event.persisted || isEdited) return;
  document.body.hidden = true;
  location.reload();
});

for (const button of document.querySelectorAll("button[data-reveals]")) {
  const input = document.getElementById(button.dataset.reveals);
  const toggle = () => {
    input.type = input.type === "password" ? "text" : "password";
    [button.textContent, button.dataset.otherLabel] = [button.dataset.otherLabel, button.textContent];
  };
  button.hidden = false;
  button.addEventListener("click", toggle);
  addEventListener("pagehide", () => (input.value = ""));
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

// Reloading a failed sign-in POST later must not sign anyone in. By then this cookie has expired.
for (const timed of document.querySelectorAll("input[name=timed]")) {
  timed.form.addEventListener("submit", () => {
    const cookie = `${timed.dataset.cookie}=${timed.form.elements.form_key.value}`;
    document.cookie = `${cookie}; Max-Age=10; Path=/; SameSite=Lax${location.protocol === "https:" ? "; Secure" : ""}`;
    timed.value = document.cookie.includes(cookie) ? "yes" : "";
  });
}

// The browser keeps a refused form for a reload, with its password. This makes it forget the form.
if (document.querySelector("[data-forgets-form]")) history.replaceState(null, "");

// A list of people counts its ticks, and keeps them in its address for Back and Reload.
for (const form of document.querySelectorAll("form[data-ticks]")) {
  const boxes = [...form.querySelectorAll("input[name=person]:enabled")];
  const wholePage = form.querySelector("[data-ticks-page]");
  if (!wholePage) continue;
  const show = () => {
    const ticked = boxes.filter((box) => box.checked);
    const count = Number(form.dataset.ticks) + ticked.length;
    form.querySelector(".ticked").hidden = !count;
    form.querySelector(".ticked strong").textContent = count;
    wholePage.checked = ticked.length > 0 && ticked.length === boxes.length;
    wholePage.indeterminate = ticked.length > 0 && !wholePage.checked;
    return ticked;
  };
  wholePage.hidden = false;
  show();
  form.querySelector("table").addEventListener("change", (event) => {
    if (event.target === wholePage) for (const box of boxes) box.checked = wholePage.checked;
    // Whoever ticks people means them, and not everyone.
    form.elements.whom.value = "ticked";
    const address = new URL(location);
    address.searchParams.set("ticks", form.elements.ticks.value);
    address.searchParams.delete("person");
    address.searchParams.delete("whom");
    for (const box of show()) address.searchParams.append("person", box.value);
    history.replaceState(null, "", address);
  });
}

// Without this file, the person presses the button.
"use strict";

const onward = document.querySelector("form[data-goes-on-after]");
let timer;

// Leaving before the page has loaded would replace it in the history, and Back must find it if a service is down.
addEventListener("pageshow", (event) => {
  if (onward && !event.persisted) timer = setTimeout(() => onward.submit(), Number(onward.dataset.goesOnAfter));
});
addEventListener("pagehide", () => clearTimeout(timer));
onward?.addEventListener("submit", () => clearTimeout(timer));

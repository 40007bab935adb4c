// A form with data-passkey holds the server's options, and sends the authenticator's answer in its field `passkey`.
"use strict";

{
  const toBytes = (text) => Uint8Array.from(atob(text.replace(/-/g, "+").replace(/_/g, "/")), (c) => c.charCodeAt(0));
  const toText = (bytes) =>
    btoa(String.fromCharCode(...new Uint8Array(bytes))).replace(/\+/g, "-").replace(/\//g, "_").replace(/=/g, "");

  // By hand, since parseRequestOptionsFromJSON and toJSON are missing from older phones and some password managers.
  const optionsOf = (form) => {
    const options = JSON.parse(form.dataset.options);
    for (const known of [...(options.allowCredentials ?? []), ...(options.excludeCredentials ?? []), options.user]) {
      if (known) known.id = toBytes(known.id);
    }
    return { ...options, challenge: toBytes(options.challenge) };
  };

  const send = (form, credential) => {
    const response = { transports: credential.response.getTransports?.() };
    for (const name of ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"]) {
      if (credential.response[name]) response[name] = toText(credential.response[name]);
    }
    const { id, rawId, type } = credential;
    form.elements.passkey.value = JSON.stringify({ id, rawId: toText(rawId), type, response });
    form.submit();
  };

  const say = (form, news) => {
    for (const message of form.querySelectorAll("[data-says]")) message.hidden = message.dataset.says !== news;
  };

  const NEWS = { NotAllowedError: "cancelled", AbortError: "cancelled", InvalidStateError: "known" };

  const enable = (form) => {
    let autofill, isAsking;

    const offerAutofill = async () => {
      if (!("autofills" in form.dataset) || !(await PublicKeyCredential.isConditionalMediationAvailable?.())) return;
      autofill = new AbortController();
      const request = { publicKey: optionsOf(form), mediation: "conditional", signal: autofill.signal };
      // Autofill runs unprompted, so show no error: the button and the password still work.
      navigator.credentials.get(request).then((credential) => send(form, credential), () => {});
    };

    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      if (isAsking) return;
      isAsking = true;
      say(form, null);
      // A browser serves one request at a time.
      autofill?.abort();
      try {
        send(form, await navigator.credentials[form.dataset.passkey]({ publicKey: optionsOf(form) }));
      } catch (error) {
        say(form, NEWS[error.name] ?? "failed");
        offerAutofill();
      } finally {
        isAsking = false;
      }
    });
    say(form, null);
    for (const part of form.querySelectorAll("[data-needs-passkeys]")) part.hidden = false;
    offerAutofill();
  };

  if (window.PublicKeyCredential) document.querySelectorAll("form[data-passkey]").forEach(enable);
}

// Fills the list of each field that has data-complete as its text changes. Every page works without this.
"use strict";

for (const field of document.querySelectorAll("input[data-complete]")) {
  const complete = async () => {
    const typed = field.value;
    const address = `${field.dataset.complete}?q=${encodeURIComponent(typed)}`;
    const reply = await fetch(address, { redirect: "manual" }).catch(() => null);
    const found = reply?.ok ? await reply.json() : [];
    if (field.value === typed) {
      field.list.replaceChildren(...found.map((text) => new Option("", text)));
    }
  };
  let timer;
  for (const event of ["focus", "input"]) {
    field.addEventListener(event, () => {
      clearTimeout(timer);
      timer = setTimeout(complete, 120);
    });
  }
}

// Fills a search box's or a form's list of suggestions. Searching works without it.
for (const input of document.querySelectorAll("input[data-suggestions]")) {
  let timer;
  input.addEventListener("input", () => {
    clearTimeout(timer);
    const text = input.value;
    timer = setTimeout(async () => {
      const address = new URL(input.dataset.suggestions, location);
      address.searchParams.set("q", text);
      const labels = await fetch(address).then((response) => response.json(), () => []);
      if (input.value !== text) return;
      // Browsers hide an option unless it contains the typed text, which a mended typo does not.
      const contains = (label) => label.toLowerCase().includes(text.toLowerCase());
      input.list.replaceChildren(
        ...labels.map((label) => new Option(contains(label) ? "" : text, label)),
      );
    }, 120);
  });
}

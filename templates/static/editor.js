// Puts YASGUI in place of the plain form, with the catalogue's own terms for completion.
(async () => {
  const holder = document.getElementById("editor");
  const { endpoint, terms, resource, given, answered } = holder.dataset;
  const known = await (await fetch(terms)).json();
  const { Yasqe } = Yasgui;

  // The stock completers ask other sites, so each is replaced.
  const starting = (iris) => (_, token) =>
    iris.filter((iri) => iri.startsWith(token.autocompletionString ?? ""));
  const completers = {
    class: starting(known.classes),
    property: starting(known.properties),
    prefixes: () => Object.entries(known.prefixes).map(([name, iri]) => `${name}: <${iri}>`),
  };
  for (const [kind, get] of Object.entries(completers)) {
    const name = `wemi-${kind}`;
    Yasqe.forkAutocompleter(kind, { name, get, autoShow: true, persistenceId: null }, false);
  }
  const autocompleters = ["variables", ...Object.keys(completers).map((kind) => `wemi-${kind}`)];
  Yasqe.defaults.autocompleters = autocompleters;

  // The server knows these prefixes, but the editor's checker wants them declared.
  const declared = (text) => {
    const missing = Object.entries(known.prefixes).filter(
      ([name]) =>
        new RegExp(`(?<![\\w:-])${name}:`).test(text.replace(/<[^<>\s]*>|#.*/g, "")) &&
        !new RegExp(`PREFIX\\s+${name}:`, "i").test(text),
    );
    return missing.map(([name, iri]) => `PREFIX ${name}: <${iri}>\n`).join("") + text;
  };
  const value = declared(document.querySelector("#plain textarea").value);

  // The stock download would let a cell run as a spreadsheet formula.
  Yasgui.Yasr.plugins.table.prototype.download = function () {
    const { results } = this.yasr;
    const columns = results.getVariables();
    const rows = results.getBindings().map((row) => columns.map((name) => row[name]?.value ?? ""));
    const isFormula = (text) => /^\s*[=+@-]/.test(text) && !/^[+-]?\d+(\.\d+)?$/.test(text);
    const cell = (text) => `"${isFormula(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;
    return {
      getData: () => [columns, ...rows].map((row) => `${row.map(cell).join()}\r\n`).join(""),
      contentType: "text/csv",
      title: "Download as CSV",
      filename: "results.csv",
    };
  };

  const yasgui = new Yasgui(holder, {
    requestConfig: { endpoint: new URL(endpoint, location).href, method: "POST" },
    copyEndpointOnNewTab: true,
    populateFromUrl: false,
    endpointCatalogueOptions: { getData: () => [] },
    yasqe: { value, autocompleters, screenReaderLabel: "Query" },
    yasr: { prefixes: known.prefixes },
  });
  if (given && yasgui.getTab().getQuery() !== value) {
    yasgui.addTab(true).setQuery(value);
  }
  // Tab would otherwise be caught in the editor.
  const freeTab = () => yasgui.getTab().getYasqe().addKeyMap({ Tab: false, "Shift-Tab": false });
  freeTab();
  yasgui.on("tabSelect", freeTab);

  // Results link to the catalogue's pages. That also keeps a javascript: IRI from being a link.
  const mend = () => {
    for (const link of holder.querySelectorAll(".yasr_results a[href]:not([data-page])")) {
      link.dataset.page = "";
      link.href = `${resource}?iri=${encodeURIComponent(link.getAttribute("href"))}`;
    }
    // YASGUI leaves a menu and a column unnamed, a scrolling box out of the keyboard's reach, and
    // a button that is no tab in its list of tabs.
    for (const menu of holder.querySelectorAll(".tableSizer")) menu.ariaLabel = "Rows on a page";
    for (const corner of holder.querySelectorAll("th .dt-column-title:empty")) corner.textContent = "#";
    for (const box of holder.querySelectorAll(".CodeMirror-scroll")) box.tabIndex = 0;
    for (const part of holder.querySelectorAll("[role=tablist], [role=tab]")) {
      part.removeAttribute("role");
    }
    for (const tab of holder.querySelectorAll(".tabsList [aria-selected]")) {
      tab.ariaCurrent = tab.ariaSelected;
      tab.removeAttribute("aria-selected");
    }
  };
  new MutationObserver(mend).observe(holder, {
    childList: true,
    subtree: true,
    attributeFilter: ["aria-selected"],
  });
  mend();

  document.getElementById("plain").hidden = true;
  if (answered) yasgui.getTab().query().catch(() => {});
})();

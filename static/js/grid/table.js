// Draws one grid. Cells are plain text and only the current one holds a box, so 500 rows stay quick.
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const titleOf = (column) => (column.fish ? `${column.fish} ${column.label.toLowerCase()}` : column.label);

export class Table {
  constructor(element, section, draft) {
    Object.assign(this, { element, section, draft, at: { row: 0, column: 0 }, drawn: new Map() });
    this.noun = section === "checks" ? "row" : "release row";
    this.help = document.getElementById(`${section}-help`);
  }

  get rows() { return this.draft.state[this.section]; }
  get columns() { return this.draft.state.columns[this.section]; }
  get row() { return this.rows[this.at.row]; }
  get column() { return this.columns[this.at.column]; }

  // `findings` is what the server last said of each row, by id.
  draw(findings) {
    const focused = this.box && document.activeElement === this.box;
    const caret = focused && [this.box.value, this.box.selectionStart, this.box.selectionEnd];
    this.findings = findings;
    const layout = JSON.stringify(this.columns);
    if (layout !== this.layout) this.drawHead(layout);
    const ids = new Set(this.rows.map((row) => row.id));
    for (const [id, { body }] of this.drawn) {
      if (!ids.has(id)) {
        body.remove();
        this.drawn.delete(id);
      }
    }
    let before = this.element.tHead;
    this.rows.forEach((row, at) => {
      const body = this.drawRow(row, at);
      if (before.nextSibling !== body) before.after(body);
      before = body;
    });
    if (this.box?.parentNode === this.cell(this.at) && this.box.value === this.text) {
      this.describe();
    } else {
      this.go(this.at, focused);
      if (caret && caret[0] === this.box.value) this.box.setSelectionRange(caret[1], caret[2]);
    }
  }

  drawHead(layout) {
    const heading = (label, note, fish = "") =>
      make("th", { scope: "col" }, make("b", {}, fish), make("span", {}, label), make("small", {}, note));
    const cells = this.columns.map(({ label, note, fish, key, numeric }) => {
      const cell = heading(label, note, fish);
      cell.classList.toggle("number", numeric);
      cell.classList.toggle("group", /^count:|^recaptures$/.test(key));
      return cell;
    });
    const rems = [3, this.section === "checks" ? 18 : 9.5, ...this.columns.map(({ width }) => width * 0.5 + 1)];
    this.element.style.setProperty("--columns", `${rems.slice(0, -1).join("rem ")}rem 1fr`);
    this.element.style.setProperty("--width", `${rems.reduce((sum, width) => sum + width)}rem`);
    const line = make("tr", {}, heading("Row", ""), heading("Read as", "by the site's clock"), ...cells);
    this.element.replaceChildren(make("thead", {}, line));
    this.layout = layout;
    this.drawn.clear();
  }

  remarks(row) {
    const found = this.findings[row.id];
    if (!found || found.quiet || row.stored) return [];
    return [
      ...found.problems.map((one) => ({ ...one, tone: "problem" })),
      ...found.queries.map((one) => ({ ...one, tone: "query" })),
    ];
  }

  // Cells are changed in place, so that a redrawn row never takes the box from under the typist.
  drawRow(row, at) {
    const found = this.findings[row.id] ?? {};
    const look = JSON.stringify([row, at, found]);
    if (!this.drawn.has(row.id)) {
      const cells = this.columns.map((column) => make("td", { className: column.numeric ? "number" : "" }));
      const line = make("tr", {}, make("th", { scope: "row" }), make("td", { className: "understood" }), ...cells);
      this.drawn.set(row.id, { body: make("tbody", {}, line) });
    }
    const drawn = this.drawn.get(row.id);
    if (drawn.look === look) return drawn.body;
    drawn.look = look;
    const { body } = drawn;
    const [number, understood, ...cells] = body.rows[0].cells;
    const remarks = this.remarks(row);
    body.className = row.stored ? "stored" : "";
    number.textContent = at + 1;
    const link = found.address ? [make("a", { href: found.address, tabIndex: -1 }, "Stored"), " "] : [];
    understood.replaceChildren(...link, (found.understood ?? []).join(" · "));
    this.columns.forEach(({ key }, place) => {
      cells[place].dataset.tone = remarks.find((one) => one.column === key)?.tone ?? "";
      if (this.box?.parentNode !== cells[place]) cells[place].textContent = row.cells[key] ?? "";
    });
    body.rows[1]?.remove();
    if (remarks.length) body.append(this.drawRemarks(row, remarks, found.ready));
    return body;
  }

  drawRemarks(row, remarks, ready) {
    const items = remarks.map(({ column, message, tone }) => {
      const named = this.columns.find((one) => one.key === column);
      const title = `${tone === "query" ? "Query, " : ""}${named ? titleOf(named) : "Row"}: `;
      return make("li", { className: tone }, make("b", {}, title), message);
    });
    if (remarks.some((one) => one.tone === "query")) {
      const advice = row.cells.notes ? "Saving keeps this as typed, with its note." : "If it is right, say so in Notes.";
      items.push(make("li", { className: ready ? "" : "query" }, advice));
    }
    const cell = make("td", { colSpan: this.columns.length + 2 }, make("ul", { id: `remarks-${row.id}` }, ...items));
    return make("tr", { className: "remarks" }, cell);
  }

  get text() { return this.row?.cells[this.column?.key] ?? ""; }

  cell({ row, column }) {
    return this.drawn.get(this.rows[row]?.id)?.body.rows[0].cells[column + 2];
  }

  go({ row, column }, focus = true) {
    const within = (place, list) => Math.max(0, Math.min(place, list.length - 1));
    this.at = { row: within(row, this.rows), column: within(column, this.columns) };
    if (this.box?.isConnected) {
      const { id, key } = this.boxFor;
      this.box.replaceWith(this.rows.find((one) => one.id === id)?.cells[key] ?? "");
    }
    this.box = make("textarea", { rows: 1, value: this.text, spellcheck: false, autocapitalize: "off" });
    this.boxFor = { id: this.row.id, key: this.column.key };
    this.touched = false;
    this.cell(this.at).replaceChildren(this.box);
    this.describe();
    if (!focus) return;
    this.box.focus({ preventScroll: true });
    this.box.select();
    this.box.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  describe() {
    const { box, row, column } = this;
    const remarks = this.remarks(row);
    box.readOnly = Boolean(row.stored);
    box.ariaLabel = `${titleOf(column)}, ${this.noun} ${this.at.row + 1}`;
    box.ariaInvalid = String(remarks.some((one) => one.column === column.key && one.tone === "problem"));
    box.setAttribute("aria-describedby", `${remarks.length ? `remarks-${row.id} ` : ""}${this.help.id}`);
    const help = row.stored ? "This row is stored. Open its record to correct it." : column.help;
    this.help.replaceChildren(make("b", {}, `${titleOf(column)}: `), help);
  }

  placeOf(target) {
    const cell = target.closest("tbody tr:first-child td");
    if (!cell || cell.cellIndex < 2) return null;
    return { row: [...this.element.tBodies].indexOf(cell.closest("tbody")), column: cell.cellIndex - 2 };
  }
}

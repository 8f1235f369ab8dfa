// The first rows of a file, with a choice above each column of what it is read as.

import { h } from "../dom.js";
import { count } from "../format.js";
import { select } from "../ui/fields.js";
import { hint } from "../ui/layout.js";
import { table, textColumn } from "../ui/tables.js";

const MEASURES = [
  "PGA",
  "PGV",
  "MMI",
  "SA(0.3)",
  "SA(1.0)",
  "SA_avg(0.1,0.5)",
  "SA_avg(0.5,0.9)",
  "SA_avg(0.9,2.5)",
];
const DELIMITERS = { ",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces" };
const ANOTHER_MEASURE = "another measure…";

const howRead = (file) =>
  [
    `${file.file}: ${file.format}`,
    file.sheet && `sheet ${file.sheet}`,
    file.encoding,
    file.delimiter && `separated by ${DELIMITERS[file.delimiter]}`,
    file.decimal && `decimal ${file.decimal === "," ? "comma" : "point"}`,
    file.header_row && `header in row ${file.header_row}`,
    file.headers.length > 0 && count(file.count, "row"),
  ]
    .filter(Boolean)
    .join(" · ");

/** The user's corrections: our name of each column, and the file's header for it. */
export class ColumnMapping {
  chosen = new Map();

  constructor(kind, changed) {
    Object.assign(this, { kind, changed });
  }

  /** As the upload's `columns` option. */
  value() {
    return this.chosen.size ? Object.fromEntries(this.chosen) : undefined;
  }

  /** `file` is an entry of an answer's `detected`. A ShakeMap names its own fields. */
  appliesTo(file) {
    return Boolean(this.kind.roles) && file.headers.length > 0 && file.format !== "shakemap";
  }

  view(file) {
    if (!this.appliesTo(file)) return firstRows(file);
    const roleOf = new Map(
      Object.entries(file.columns)
        .filter(([role]) => !this.chosen.has(role))
        .map(([role, header]) => [header, role]),
    );
    for (const [role, header] of this.chosen) roleOf.set(header, role);
    return firstRows(file, (header) => this.#choice(header, roleOf.get(header)));
  }

  #choice(header, role) {
    const { roles, measures, levels, unmapped = "(not used)" } = this.kind;
    const offered = [...roles, ...(measures ? MEASURES.flatMap((name) => [name, `${name}_sigma`]) : [])];
    const control = select(
      [
        ["", levels?.test(header) ? "(a level)" : unmapped],
        ...new Set([...(role ? [role] : []), ...offered]),
        ...(measures ? [ANOTHER_MEASURE] : []),
      ],
      role ?? "",
    );
    // A column that is recognised by its name is freed by giving its role to another.
    control.options[0].disabled = Boolean(role) && this.chosen.get(role) !== header;
    control.ariaLabel = `Read “${header}” as`;
    control.addEventListener("change", () => {
      const wanted =
        control.value === ANOTHER_MEASURE
          ? prompt("The measure, such as SA(0.6) or SA(0.6)_sigma:")
          : control.value;
      for (const [name, theirs] of this.chosen)
        if (theirs === header && wanted !== null) this.chosen.delete(name);
      if (wanted) this.chosen.set(wanted.trim(), header);
      this.changed(control.ariaLabel);
    });
    return control;
  }
}

export function firstRows(file, choice) {
  const readAs = new Map(Object.entries(file.columns).map(([role, header]) => [header, role]));
  const title = (header) => [
    h("div", header),
    choice ? choice(header) : readAs.has(header) && h("span.badge", readAs.get(header)),
  ];
  const columns = file.headers.map((header, index) => textColumn(title(header), index));
  return h(
    "div.stack.preview",
    hint(howRead(file)),
    columns.length > 0 && table(`The first rows of ${file.file}`, columns, file.first_rows),
  );
}

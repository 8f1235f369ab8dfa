import { upload } from "../api.js";
import { ColumnMapping } from "../data/column-mapping.js";
import { KINDS } from "../data/kinds.js";
import { uploadOptions } from "../data/upload-options.js";
import { onPath } from "../data/uploads-on-path.js";
import { h } from "../dom.js";
import { studyIn } from "../loss/study.js";
import { actionButton } from "../ui/actions.js";
import { field, fields, read, textInput } from "../ui/fields.js";
import { card, columns, heading, hint } from "../ui/layout.js";
import { Slot, empty, failure, warnings } from "../ui/states.js";

const MOST_FILES_SHOWN = 5;

/** Every change is tried as a dry run first. `?then=ADDRESS` is where to go once the files are stored. */
export async function uploadPage({ kind: name, query }) {
  const study = studyIn(query);
  const kind = { ...KINDS[name], ...onPath(name, study, query) };
  const [options, preview] = [await uploadOptions(name, study), new Slot("Reading the file")];
  const picker = h("input.drop", { type: "file", multiple: true });
  const title = textInput({ placeholder: "The file's name", maxlength: 300 });
  const mapping = new ColumnMapping(kind, check);
  let lastSeen = [];

  const send = (dryRun) =>
    upload(`v1/${kind.route ?? name}`, picker.files, {
      ...options.value(),
      columns: mapping.value(),
      name: read(title),
      dry_run: dryRun,
    });

  async function store() {
    const stored = await send(false);
    const then = query.get("then");
    location.hash = then?.startsWith("#/")
      ? then
      : name === "models"
        ? "#/models"
        : (kind.next?.(stored) ?? `#/data/${name}/${stored.id}`);
  }

  function columnsCard(detected) {
    if (detected?.length) lastSeen = detected;
    const canMap = lastSeen.some((file) => mapping.appliesTo(file));
    return (
      lastSeen.length > 0 &&
      card(
        canMap ? "Columns" : "Files",
        canMap &&
          hint(
            "If a column is missed or read wrongly, choose what it holds. Messages call these choices options.columns.",
          ),
        lastSeen.slice(0, MOST_FILES_SHOWN).map((file) => mapping.view(file)),
      )
    );
  }

  async function dryRun() {
    try {
      const found = await send(true);
      const outcome = h("div");
      return [
        warnings(found.warnings, "Check these before you store it"),
        columnsCard(found.detected),
        card(
          "What will be stored",
          columns(kind.describe(found)),
          h(
            "div.actions",
            actionButton("Store it", outcome, store, "primary"),
            hint("Nothing is stored yet."),
          ),
          outcome,
        ),
      ];
    } catch (error) {
      return [failure(error, check), columnsCard(error.detected)];
    }
  }

  /** `focused` is the label of the column's control that should keep the keyboard's focus. */
  async function check(focused) {
    if (!picker.files.length)
      return preview.show(
        card(null, empty("No file chosen", "You will see how it is read before anything is stored.")),
      );
    await preview.load(dryRun);
    [...preview.element.querySelectorAll("select")].find((control) => control.ariaLabel === focused)?.focus();
  }

  picker.addEventListener("change", () => {
    mapping.chosen.clear();
    lastSeen = [];
    preview.show();
    check();
  });
  check();
  return [
    heading(kind.upload, {
      back: name === "models" ? ["Models", "#/models"] : ["Data", "#/data"],
      about: kind.about,
      actions: kind.actions,
    }),
    kind.above,
    card(
      null,
      field("Files", picker, [
        "Choose them, or drop them here.",
        kind.example && [" To try it, use ", h("code", `examples/${kind.example}`), "."],
      ]),
      h(
        "div.stack",
        { onchange: ({ target }) => target !== title && check() },
        fields(name !== "models" && field("Name", title), options.main),
        options.element,
      ),
    ),
    preview.element,
  ];
}

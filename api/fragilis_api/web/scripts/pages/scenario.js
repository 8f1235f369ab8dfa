// The shaking of a rupture at an inventory's buildings.

import { listAll, post, upload } from "../api.js";
import { modelNames } from "../data/ground-motion.js";
import { fill, h } from "../dom.js";
import { pathStrip, toLoss, toUpload } from "../loss/path.js";
import { changedStudy, studyIn } from "../loss/study.js";
import { attempt, link, submit } from "../ui/actions.js";
import { field, fields, group, named, numberInput, read, select, textInput } from "../ui/fields.js";
import { card, heading } from "../ui/layout.js";
import { empty, failure } from "../ui/states.js";

export async function scenarioPage({ query }) {
  const [stored, models, { ruptureEditor }, { isPlaced }] = await Promise.all([
    listAll("v1/inventories"),
    modelNames(),
    import("../data/rupture.js"),
    import("../map/buildings.js"),
  ]);
  const [inventories, study] = [stored.filter(isPlaced), studyIn(query) ?? new URLSearchParams()];
  const top = [
    heading("Draw a rupture", {
      back: ["Data", "#/data"],
      about: "Fragilis works out its shaking at your buildings, sharpened by any stations that recorded it.",
      actions: link("Upload a ShakeMap instead", toUpload("hazards", study)),
    }),
    pathStrip("Shaking", study),
  ];
  if (!inventories.length) {
    const first = link("Upload an inventory", toUpload("inventories", study), "primary");
    return [
      top,
      card(null, empty("First, the buildings", "A rupture needs an inventory with coordinates.", first)),
    ];
  }
  const inventory = select(named(inventories), study.get("inventory"));
  const [model, rupture] = [select(models), ruptureEditor()];
  const [vs30, title] = [numberInput(null, { min: 50, max: 4000 }), textInput({ maxlength: 300 })];
  const picker = h("input.drop", { type: "file", multiple: true });
  const [run, outcome] = [submit("Map the loss"), h("div")];

  const showInventory = () =>
    rupture
      .showInventory(inventories.find(({ id }) => id === inventory.value))
      .catch((error) => fill(outcome, failure(error, showInventory)));
  inventory.addEventListener("input", showInventory);
  showInventory();

  async function store() {
    if (rupture.isFromFile() && !picker.files.length) throw new Error("Choose the rupture's file.");
    const request = {
      inventory: inventory.value,
      ground_motion_model: model.value,
      vs30: read(vs30),
      rupture: rupture.value(),
    };
    const { magnitude } = request.rupture;
    request.name = read(title) ?? (magnitude && `Magnitude ${magnitude} scenario`);
    const { id } = await (picker.files.length
      ? upload("v1/hazards/scenario/files", picker.files, request)
      : post("v1/hazards/scenario", request));
    const kept = study.get("inventory") === inventory.value ? study : "";
    location.hash = toLoss(changedStudy(kept, { inventory: inventory.value, hazard: id }));
  }
  const onsubmit = (event) => {
    event.preventDefault();
    attempt(run, outcome, store);
  };
  return [
    top,
    h(
      "form.draw-and-describe",
      { onsubmit },
      card(null, fields(field("Buildings", inventory), rupture.shape), rupture.map),
      card(
        "The earthquake",
        rupture.fields,
        group(
          "The ground",
          h("div.fields.narrow", field("Ground-motion model", model), field("Vs30 (m/s)", vs30)),
          h(
            "p.hint",
            "Rock has a Vs30 above 760 m/s, and soft soil one below 180. Leave it out if a file or the inventory's vs30 column gives it.",
          ),
          field("Files", picker, [
            "Optional: stations, a rupture, and a table or raster of Vs30. Try ",
            h("code", "examples/invented-stations.csv"),
            ".",
          ]),
          field("Name", title),
        ),
        h("div.actions", run),
        outcome,
      ),
    ),
  ];
}

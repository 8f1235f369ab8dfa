// The choices that a scenario and an event set share.

export const MECHANISMS = [
  ["", "Unknown"],
  ["0", "Strike-slip"],
  ["90", "Reverse"],
  ["-90", "Normal"],
];

let names;

/** The ground-motion models that this server has. */
export async function modelNames() {
  names ??= (await (await fetch("openapi.json")).json()).components.schemas.NewScenario.properties
    .ground_motion_model.examples;
  return names;
}

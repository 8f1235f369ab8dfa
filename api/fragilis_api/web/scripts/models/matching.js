// Which states of models on different damage scales stand for the same damage.

import { get } from "../api.js";

const namesOf = (model) => model.states.map(({ name }) => name);

/**
 * For each model, the first model's name for each of its states, by the damage catalog's table.
 * A state that spans several takes the least, since its curve is that of reaching it. `matched` tells if any is renamed.
 */
export async function matchStates(models) {
  const [first] = models;
  const asNamed = { names: models.map(() => new Map()), matched: false };
  if (!first.states || models.every((model) => namesOf(model).every((name) => namesOf(first).includes(name))))
    return asNamed;
  const scales = await get("v1/catalog/scales");
  const scaleOf = (model) =>
    scales.find(({ labels }) => namesOf(model).every((name) => Object.hasOwn(labels, name.toLowerCase())));
  const target = scaleOf(first);
  const names = models.map((model) => {
    const own = scaleOf(model);
    if (!target || !own || own === target) return new Map();
    const least = (name) => own.labels[name.toLowerCase()][target.name].split("..")[0];
    const pairs = namesOf(model).map((name) => [
      name,
      namesOf(first).find((one) => one.toLowerCase() === least(name)),
    ]);
    // Of two states that fall within one, such as D4 and D5 in "complete", only the lesser marks its start.
    return new Map(
      pairs.filter(([, onto], index) => onto && pairs.findIndex((pair) => pair[1] === onto) === index),
    );
  });
  return { names, matched: names.some(({ size }) => size) };
}

// What a JSON schema allows, as a list of shapes: one for each way in which the value can be written.

const UNIT = /^With a unit like (.+)/;
const SCALARS = ["number", "quantity", "text"];

export const isObject = (value) => value?.constructor === Object;

function branches(schema, definitions) {
  const { $ref, anyOf, oneOf, ...own } = schema;
  if ($ref) return branches(definitions[$ref.split("/").pop()], definitions);
  if (!anyOf && !oneOf) return [schema];
  const { minimum, maximum } = own;
  return (anyOf ?? oneOf)
    .flatMap((choice) => branches(choice, definitions))
    .map((branch) => ({ minimum, maximum, ...branch }));
}

export const isNullable = (schema, definitions) =>
  branches(schema, definitions).some(({ type }) => type === "null");

function shapeOf(schema, definitions) {
  if ("const" in schema || schema.enum) return { kind: "literals", values: schema.enum ?? [schema.const] };
  if (schema["x-resource"]) return { kind: "stored", resource: schema["x-resource"] };
  if (schema.type === "boolean") return { kind: "flag" };
  if (schema.type === "number" || schema.type === "integer") return { kind: "number", schema };
  if (schema.prefixItems) return { kind: "tuple", schema };
  if (schema.properties) return { kind: "object", schema };
  if (schema.type === "object") {
    const values = Object.values(schema.patternProperties ?? {})[0] ?? schema.additionalProperties;
    return { kind: "map", schema, values: isObject(values) ? values : {} };
  }
  if (schema.type !== "array") return { kind: "text", schema, numeric: schema.type !== "string" };
  const items = shapesOf(schema.items ?? {}, definitions);
  const isSeries = items.length === 1 && SCALARS.includes(items[0].kind);
  return { kind: isSeries ? "series" : "list", schema, item: items[0], items };
}

/** Shapes that one control can hold are merged: a number and its text, or a value and a list of such. */
export function shapesOf(schema, definitions) {
  let shapes = branches(schema, definitions)
    .filter(({ type }) => type !== "null")
    .map((branch) => shapeOf(branch, definitions));
  const find = (kind) => shapes.find((shape) => shape.kind === kind);
  const merge = (kept, dropped, changes) => {
    Object.assign(kept, changes);
    shapes = shapes.filter((shape) => shape !== dropped);
  };
  if (find("number") && find("text")) {
    const unit = UNIT.exec(find("text").schema.description ?? "")?.[1];
    if (unit) merge(find("number"), find("text"), { kind: "quantity", unit });
    else merge(find("text"), find("number"), { numeric: true });
  }
  const series = find("series");
  const single = series && find(series.item.kind);
  if (single && single.schema.type === series.item.schema.type) merge(series, single, { orSingle: true });
  const names = shapes.map(tagOf);
  for (const shape of shapes)
    if (shape.kind === "literals") shape.values = shape.values.filter((one) => !names.includes(one));
  return shapes.filter((shape) => shape.kind !== "literals" || shape.values.length);
}

/** The `name` that tells an object from the others of its union. */
export const tagOf = (shape) => (shape.kind === "object" ? shape.schema.properties.name?.const : undefined);

/** What a layout calls a branch: an object's tag or title, or else the shape's kind, such as `map`. */
export const branchName = (shape) =>
  tagOf(shape) ?? (shape.kind === "object" ? shape.schema.title : shape.kind);

/** Whether a value is written in this shape. Limits are the server's to check. */
export function fits(shape, value, definitions) {
  const fitsAny = (schema, part) =>
    part == null || shapesOf(schema, definitions).some((one) => fits(one, part, definitions));
  switch (shape.kind) {
    case "literals":
      return shape.values.includes(value);
    case "flag":
      return typeof value === "boolean";
    case "number":
      return typeof value === "number";
    case "stored":
      return typeof value === "string";
    case "quantity":
    case "text":
      return typeof value === "string" || typeof value === "number";
    case "tuple":
      return Array.isArray(value) && shape.schema.prefixItems.every((part, at) => fitsAny(part, value[at]));
    case "series":
    case "list":
      if (!Array.isArray(value)) return Boolean(shape.orSingle) && fits(shape.item, value, definitions);
      return value.every((item) => fitsAny(shape.schema.items ?? {}, item));
    case "map":
      return isObject(value) && Object.values(value).every((item) => fitsAny(shape.values, item));
    default: {
      const { properties, required = [] } = shape.schema;
      if (!isObject(value)) return value === tagOf(shape);
      return (
        required.every((name) => name in value) &&
        Object.entries(value).every(([name, part]) => name in properties && fitsAny(properties[name], part))
      );
    }
  }
}

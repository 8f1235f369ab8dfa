// Layouts of the fields that several kinds of job have.

/** The choice of a fragility method, each with its main options first. `methods` is from `GET /v1/methods`. */
export function methodLayout(methods) {
  const branch = ({ main_options: labels }) => {
    const fields = Object.fromEntries(Object.entries(labels).map(([name, label]) => [name, { label }]));
    return Object.keys(labels).length ? { main: Object.keys(labels), fields } : {};
  };
  return {
    options: Object.fromEntries(methods.map(({ name, title }) => [name, title])),
    branches: Object.fromEntries(methods.map((method) => [method.name, branch(method)])),
  };
}

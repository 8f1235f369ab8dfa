// What the methods and the kinds of job say of themselves. It changes only with the release, so it is fetched once.

import { get } from "../api.js";

let described;

export const descriptions = async () => (described ??= await get("v1/methods"));

// How each kind of job departs from the form that its schema gives. A kind with no entry gets that form as it is.
//
// An entry is a function of {kind, methods, stored, value, query}, and may be async. `kind` and `methods` are from
// `GET /v1/methods`, `stored` from `storedThings`, and `value` is the request to start from. It gives any of:
//
//   layout         Adjusts the schema's form: see `schema-form.js`.
//   form           An editor, {element, value()}, in place of the schema's form.
//   preview(job)   What to show beside the form. It may be async.
//   title, about   The page's heading, and the line below it.
//   above          What to show between the heading and the form.
//   text           The words on the button that submits the job.

import { aftershockForm, responseForm, sensitivityForm } from "./forms/analyses.js";
import { calibrationForm } from "./forms/calibration.js";
import { eventSetForm } from "./forms/event-set.js";
import { fragilityForm } from "./forms/fragility.js";
import { updateForm, validationForm } from "./forms/observed.js";
import { inspectionForm, lossForm, retrofitForm, riskForm, stockForm } from "./forms/regional.js";

export const FORMS = {
  stock: stockForm,
  loss: lossForm,
  inspection: inspectionForm,
  risk: riskForm,
  "event-set": eventSetForm,
  retrofit: retrofitForm,
  aftershock: aftershockForm,
  calibration: calibrationForm,
  response: responseForm,
  sensitivity: sensitivityForm,
  update: updateForm,
  validation: validationForm,
  fragility: fragilityForm,
};

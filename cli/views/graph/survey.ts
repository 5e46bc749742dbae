import type { Survey as AnySurvey } from "../../../project/survey.js";
import type { Tracker } from "../live/tracker.js";

/** A survey whose live build the views can draw in detail. */
export type Survey = AnySurvey<Tracker>;

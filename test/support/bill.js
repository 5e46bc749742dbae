import { Spec, Validation } from "@cyclonedx/cyclonedx-library";

/** What CycloneDX's own validator has against a bill of materials, or null. */
export function faultsOfBill(text) {
  return new Validation.JsonStrictValidator(Spec.Version.v1dot5).validate(text);
}

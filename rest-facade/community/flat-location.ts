import type { FieldProblem } from "#kernel";

/** The flat spelling of an event's location, which a request may use in place of the nested one. */
const FLAT_NAMES: Readonly<Record<string, string>> = {
  "location.name": "location_name",
  "location.address": "location_address",
  "location.latitude": "location_lat",
  "location.longitude": "location_lng",
};

export function locationAsSent(path: FieldProblem["path"], body: object): FieldProblem["path"] {
  const flatName = FLAT_NAMES[path.join(".")];
  return flatName && Object.values(FLAT_NAMES).some((name) => name in body) ? [flatName] : path;
}

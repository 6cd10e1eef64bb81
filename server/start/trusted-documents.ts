import { join } from "node:path";
import type { Settings } from "#kernel";
import { type FederatedGraph, readManifests, TrustedDocuments } from "../../gateway";
import { PACKAGE_ROOT } from "../files/package-files";

/** What the console sends before it knows that its user is staff. */
export const CONSOLE_MANIFEST = "schema/console-documents.json";

/** Null if none is registered and none is required. Throws, naming the file and the cause, if a manifest is bad. */
export function loadTrustedDocuments(
  { trustedDocuments, documentManifests }: Pick<Settings, "trustedDocuments" | "documentManifests">,
  graph: FederatedGraph,
): TrustedDocuments | null {
  if (trustedDocuments === "off" && documentManifests.length === 0) return null;
  const documents = new TrustedDocuments();
  const manifests = readManifests([join(PACKAGE_ROOT, CONSOLE_MANIFEST), ...documentManifests]);
  documents.add(manifests, (text) => graph.validate(text));
  return documents;
}

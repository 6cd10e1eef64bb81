import { readManifests } from "../../gateway";
import type { Config } from "../settings/config";
import { about, type Finding } from "./finding";

/** Says nothing unless trusted documents are in use. Whether each fits the schema is checked at start. */
export async function checkDocuments({
  settings: { trustedDocuments, documentManifests },
}: Config): Promise<Finding[]> {
  const { ok, warning } = about("documents");
  const { length } = readManifests(documentManifests);
  if (trustedDocuments === "off")
    return length > 0 ? [warning("anyone can still run unregistered operations; set FOYER_TRUSTED_DOCUMENTS")] : [];
  return [
    length > 0
      ? ok(`strangers run only the operations that are registered: ${length}`)
      : warning("no operation is registered, so no shop can use GraphQL; set FOYER_DOCUMENT_MANIFESTS"),
  ];
}

import { randomUUID } from "node:crypto";
import {
  type Context,
  type DocumentKind,
  type DocumentLink,
  documentLink,
  type ExportPosition,
  exportRecords,
} from "#kernel";
import { loadTenant } from "../tenants/find-tenants";
import { limitRequests, type NamedPerson, subjectOf } from "./find-subject";

interface ExportRequest extends Omit<NamedPerson, "email"> {
  /** A link can be read, and ends up in logs. */
  readonly sealedEmail: string | null;
  /** Downloads are limited for each link. */
  readonly linkId: string;
  readonly after?: ExportPosition;
}

async function headOf(ctx: Context, { tenantId, email }: NamedPerson): Promise<string> {
  const tenant = { id: tenantId, name: (await loadTenant(ctx, tenantId))?.name };
  const head = JSON.stringify({ format: 1, exportedAt: ctx.clock.now(), tenant, email });
  return `${head.slice(0, -1)},"records":{`;
}

export const personalDataFile: DocumentKind<ExportRequest> = {
  name: "personal-data",
  contentType: "application/json",
  async draw(ctx, request) {
    const { sealedEmail, linkId, after } = request;
    if (!after) await limitRequests(ctx, linkId);
    const person = { ...request, email: sealedEmail && ctx.vault.open(sealedEmail) };
    const { text, next } = await exportRecords(ctx, await subjectOf(ctx, person), after);
    const content = `${after ? "" : await headOf(ctx, person)}${text}${next ? "" : "\n}}\n"}`;
    return { content, rest: next && { ...request, after: next } };
  },
};

/** The graph shows only the link. The person is there so that erasing them finds a stored copy of this result. */
export function linkToExport(ctx: Context, person: NamedPerson): DocumentLink & { readonly person: NamedPerson } {
  const { tenantId, customerId, email } = person;
  const request = { tenantId, customerId, sealedEmail: email && ctx.vault.seal(email), linkId: randomUUID() };
  return { ...documentLink(ctx, personalDataFile, "personal-data.json", request), person };
}

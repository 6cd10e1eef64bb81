import type { z } from "zod";
import {
  actingTenant,
  applyChanges,
  type Context,
  defineEnum,
  defineInput,
  type EmailKind,
  type EmailVariable,
  type GraphEnum,
  invalidField,
  LANGUAGES,
  type Language,
  line,
  localeTag,
  optional,
  prose,
  refused,
  type Transaction,
  tenantMay,
} from "#kernel";
import { compose, isSecret, type OwnWording } from "../compose";
import { asHtml, asText } from "../layout";
import { checkWording } from "./check-wording";
import { EmailWordings, InactiveEmailKinds } from "./choice.entity";
import { sampleDraft } from "./sample-draft";
import { readAllChoices, readChoices } from "./tenant-choices";

export const EmailLanguage: GraphEnum<Language> = defineEnum("EmailLanguage", "A language that e-mail is written in.", {
  en: "English.",
  id: "Indonesian.",
  pt: "Portuguese.",
});

export const kindName = line(64).toLowerCase().describe("The kind's name, as `emailKinds` gives it.");
const subject = line(500).describe("Liquid that gives the subject line.");
const body = prose(5000).describe("Liquid that gives plain text, with a blank line between paragraphs.");

export const SetEmailWordingInput = defineInput("SetEmailWordingInput", "A tenant's own words for a kind of e-mail.", {
  kind: kindName,
  language: EmailLanguage.input.describe("The language that they replace."),
  subject,
  body,
});
export type SetEmailWordingInput = z.output<typeof SetEmailWordingInput>;

export const EmailPreviewInput = defineInput("EmailPreviewInput", "The e-mail to show.", {
  kind: kindName,
  locale: optional(localeTag).describe("The reader's language tag, such as pt-BR. The tenant's if left out."),
  subject: optional(subject).describe("A subject to try in place of the one in force."),
  body: optional(body).describe("A body to try in place of the one in force."),
});
export type EmailPreviewInput = z.output<typeof EmailPreviewInput>;

export interface KindView {
  readonly name: string;
  readonly description: string;
  readonly active: boolean;
  readonly canReword: boolean;
  readonly canSwitchOff: boolean;
  readonly variables: readonly (Pick<EmailVariable, "type" | "description"> & { readonly name: string })[];
  readonly wordings: readonly (OwnWording & { readonly language: Language; readonly custom: boolean })[];
}

export interface Preview {
  readonly language: Language;
  readonly senderName: string;
  readonly replyTo: string | null;
  readonly subject: string;
  readonly text: string;
  readonly html: string;
}

const SENDER = { name: "sender", type: "text", description: "The name that the e-mail comes from." } as const;

export async function viewKinds(
  ctx: Context,
  kinds: readonly EmailKind[] = ctx.services.modules.emails,
): Promise<KindView[]> {
  return (await readAllChoices(ctx, actingTenant(ctx.actor), kinds)).map(({ kind, active, wordings }) => ({
    name: kind.name,
    description: kind.description,
    active,
    canReword: tenantMay(kind, "reword"),
    canSwitchOff: tenantMay(kind, "switch_off"),
    variables: [
      SENDER,
      ...Object.entries(kind.variables)
        .filter(([, variable]) => !isSecret(variable))
        .map(([name, { type, description }]) => ({ name, type, description })),
    ],
    wordings: LANGUAGES.map((language) => {
      const { subject, body } = wordings[language] ?? kind.wording[language];
      return { language, subject, body, custom: language in wordings };
    }),
  }));
}

async function viewKind(ctx: Context, kind: EmailKind): Promise<KindView> {
  return (await viewKinds(ctx, [kind]))[0] as KindView;
}

function kindNamed({ services }: Context, name: string, path: string): EmailKind {
  const kinds = services.modules.emails;
  const kind = kinds.find((known) => known.name === name);
  if (!kind) throw invalidField(path, `must be one of ${kinds.map((known) => known.name).join(", ")}`);
  return kind;
}

function requireFreedom(kind: EmailKind, action: "reword" | "switch_off"): void {
  if (tenantMay(kind, action)) return;
  const done = action === "reword" ? "reworded" : "switched off";
  throw refused("EMAIL_KIND_FIXED", `${kind.name} cannot be ${done} by a tenant`);
}

export async function setWording(tx: Transaction, input: SetEmailWordingInput): Promise<KindView> {
  const { language, subject, body } = input;
  const kind = kindNamed(tx, input.kind, "input.kind");
  requireFreedom(kind, "reword");
  checkWording(await sampleDraft(tx, kind, language), input);
  const key = { tenantId: actingTenant(tx.actor), kind: kind.name, language };
  applyChanges(await tx.lockOrInsert(EmailWordings, key, { ...key, subject, body }), { subject, body });
  return viewKind(tx, kind);
}

export async function resetWording(tx: Transaction, name: string, language: Language | undefined): Promise<KindView> {
  const kind = kindNamed(tx, name, "kind");
  const which = { tenantId: actingTenant(tx.actor), kind: kind.name, ...(language && { language }) };
  for (const wording of await tx.lockAll(EmailWordings, which)) await tx.remove(wording);
  return viewKind(tx, kind);
}

export async function setKindActive(tx: Transaction, name: string, active: boolean): Promise<KindView> {
  const kind = kindNamed(tx, name, "kind");
  const key = { tenantId: actingTenant(tx.actor), kind: kind.name };
  if (active) {
    const inactive = await tx.lock(InactiveEmailKinds, key);
    if (inactive) await tx.remove(inactive);
  } else {
    requireFreedom(kind, "switch_off");
    await tx.lockOrInsert(InactiveEmailKinds, key, key);
  }
  return viewKind(tx, kind);
}

export async function previewEmail(ctx: Context, input: EmailPreviewInput): Promise<Preview> {
  const kind = kindNamed(ctx, input.kind, "input.kind");
  if (input.subject !== undefined || input.body !== undefined) requireFreedom(kind, "reword");
  const draft = await sampleDraft(ctx, kind, input.locale);
  const { language } = draft.locale;
  const inForce = (await readChoices(ctx, actingTenant(ctx.actor), kind))?.wordings[language] ?? kind.wording[language];
  const wording = { subject: input.subject ?? inForce.subject, body: input.body ?? inForce.body };
  checkWording(draft, wording);
  const content = compose(draft, wording);
  const { name: senderName, replyTo } = content.sender;
  return { language, senderName, replyTo, subject: content.subject, text: asText(content), html: asHtml(content) };
}

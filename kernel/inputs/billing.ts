import type { z } from "zod";
import { defineInput } from "./input-types";
import { emailAddress, line, optional, prose } from "./inputs";

/** Who an invoice is to. */
export interface BillingDetails {
  readonly name: string;
  readonly taxNumber: string | null;
  readonly address: string | null;
  readonly email: string | null;
}

/** What an invoice says of both its seller and its buyer. */
export const partyFields = {
  name: line(200).describe("The legal name of the person or company."),
  taxNumber: optional(line(64)).describe("Their tax number, such as a VAT number, an NPWP or a CNPJ."),
  address: optional(prose(500).refine((text) => text.split("\n").length <= 10, "must have at most 10 lines")).describe(
    "Their postal address, with its line breaks.",
  ),
  email: optional(emailAddress).describe("Their e-mail address."),
};

export const BillingInput: z.ZodType<BillingDetails> = defineInput(
  "BillingDetailsInput",
  "Who an invoice is to.",
  partyFields,
).transform(({ name, taxNumber = null, address = null, email = null }) => ({ name, taxNumber, address, email }));

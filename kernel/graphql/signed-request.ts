import { z } from "zod";
import { defineInput } from "../inputs/input-types";
import type { SignedRequest } from "../inputs/signed-request";

export type { SignedRequest };

const HeaderInput = defineInput("HttpHeaderInput", "One HTTP header.", {
  name: z.string().describe("Its name, in any case."),
  value: z.string().describe("Its value."),
});

export const SignedRequestInput: z.ZodType<SignedRequest> = defineInput(
  "SignedRequestInput",
  "An HTTP request as it was received.",
  {
    bodyBase64: z.string().describe("The body's bytes, in base64."),
    headers: z.array(HeaderInput).describe("The headers that carry the signature."),
  },
)
  .transform(({ bodyBase64, headers }) => ({
    body: Buffer.from(bodyBase64, "base64"),
    headers: new Map(headers.map(({ name, value }) => [name.toLowerCase(), value])),
  }))
  .describe("The request, byte for byte.");

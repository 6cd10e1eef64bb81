import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { dateTime, lower, uuid } from "../shapes";
import { SETUP_STEPS } from "./value-shapes";

const VERIFY_STEP = "Send the token from the e-mail to POST /onboarding/verify";

const RegistrationFields = graphql(
  `fragment RegistrationFields on BusinessRegistration { tenantId slug status createdAt }`,
);
const registrationReply = z.object({
  tenant_id: uuid,
  slug: z.string(),
  status: z.enum(["created", "pending_verification"]),
  next_steps: z.array(z.string()),
  created_at: dateTime,
});

function presentRegistration({
  tenantId,
  slug,
  status,
  createdAt,
}: ResultOf<typeof RegistrationFields>): z.input<typeof registrationReply> {
  return {
    tenant_id: tenantId,
    slug,
    status: lower(status),
    next_steps: status === "CREATED" ? SETUP_STEPS : [VERIFY_STEP, ...SETUP_STEPS],
    created_at: createdAt,
  };
}

export const onboardingRoutes: readonly Route[] = [
  route({
    method: "POST",
    path: "/onboarding/register",
    summary: "Register a business: at once with a user's token, else after its e-mail address is verified",
    body: z.object({
      business_name: z.string(),
      business_email: z.string(),
      business_phone: z.string().nullish(),
      business_category: z.string(),
      timezone: z.string(),
      subdomain: z.string().nullish(),
    }),
    example: {
      business_name: "Kopi & Kuku",
      business_email: "hello@kopikuku.example",
      business_category: "beauty",
      timezone: "Asia/Jakarta",
    },
    fieldNames: {
      name: "business_name",
      email: "business_email",
      phone: "business_phone",
      category: "business_category",
      slug: "subdomain",
    },
    operation: graphql(
      `mutation RegisterBusiness($input: RegisterBusinessInput!, $idempotencyKey: String) {
        registerBusiness(input: $input, idempotencyKey: $idempotencyKey) { ...RegistrationFields }
      }`,
      [RegistrationFields],
    ),
    variables: ({ body }) => ({
      input: {
        name: body.business_name,
        email: body.business_email,
        phone: body.business_phone || null,
        category: body.business_category,
        timezone: body.timezone,
        slug: body.subdomain || null,
      },
    }),
    statuses: [201],
    reply: registrationReply,
    present: ({ registerBusiness }) => presentRegistration(registerBusiness),
  }),
  route({
    method: "POST",
    path: "/onboarding/verify",
    summary: "Redeem a registration's e-mailed token, which signs the owner in",
    body: z.object({
      verification_token: z.string().nullish(),
      token: z.string().nullish().describe("Another name for `verification_token`."),
    }),
    example: { verification_token: "verify_..." },
    fieldNames: { token: "verification_token" },
    operation: graphql(
      `mutation VerifyBusiness($token: String!, $idempotencyKey: String) {
        verifyBusiness(token: $token, idempotencyKey: $idempotencyKey) {
          registration { ...RegistrationFields } tokens { accessToken refreshToken expiresAt }
        }
      }`,
      [RegistrationFields],
    ),
    variables: ({ body }) => ({ token: body.verification_token ?? body.token ?? "" }),
    reply: registrationReply.extend({ access_token: z.string(), refresh_token: z.string(), expires_at: dateTime }),
    present: ({ verifyBusiness: { registration, tokens } }) => ({
      ...presentRegistration(registration),
      access_token: tokens.accessToken,
      refresh_token: tokens.refreshToken,
      expires_at: tokens.expiresAt,
    }),
  }),
  route({
    method: "GET",
    path: "/onboarding/check-subdomain/{subdomain}",
    summary: "Whether a subdomain is free",
    operation: graphql(
      `query CheckSubdomain($subdomain: String!) { checkSubdomain(subdomain: $subdomain) { available reason alternatives } }`,
    ),
    variables: ({ params }) => params,
    reply: z.object({
      available: z.boolean(),
      suggested_alternatives: z.array(z.string()).optional(),
      reason: z.string().optional(),
    }),
    present: ({ checkSubdomain: { available, reason, alternatives } }) =>
      reason === null ? { available } : { available, reason, suggested_alternatives: alternatives },
  }),
];

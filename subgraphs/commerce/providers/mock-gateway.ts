import { createHmac } from "node:crypto";
import { z } from "zod";
import {
  badSignature,
  definePaymentProvider,
  isSameSecret,
  jsonOf,
  line,
  ONLINE_METHODS,
  type PaymentAttempt,
  type PaymentOutcome,
  type PaymentProvider,
  type ProviderNotice,
  parseInput,
  SIGNATURE_TOLERANCE_SECONDS,
  type SignedRequest,
  unixSeconds,
} from "#kernel";

const notificationBody = z.object(
  {
    provider_event_id: line(255),
    payment_id: line(255),
    status: z
      .string()
      .trim()
      .toLowerCase()
      .pipe(z.enum(["approved", "denied", "pending"])),
  },
  "The body must be a JSON object",
);

const DECLINED = { status: "denied", reason: "card_declined" } as const;

function decide({ id, kind, cardToken = "", method }: PaymentAttempt, publicUrl: string): PaymentOutcome {
  if (method === "payment_page")
    return {
      status: "pending",
      nextAction: { type: "payment_page", url: `${publicUrl}/api/v1/sandbox/payments/${id}` },
    };
  const isDeclined = cardToken.includes("declined");
  // A hold needs no browser here, but its clients expect the secret and the id that a real one has.
  if (kind === "authorisation")
    return {
      ...(isDeclined ? DECLINED : { status: "authorised" }),
      transactionId: `mock_${id}`,
      nextAction: { type: "three_d_secure", clientSecret: `mock_${id}_secret` },
    };
  if (isDeclined) return DECLINED;
  if (!cardToken.includes("pending")) return { status: "approved" };
  return {
    status: "pending",
    nextAction:
      method === "pix"
        ? { type: "pix_code", pixCode: `MOCK-PIX-${id}` }
        : { type: "three_d_secure", clientSecret: `mock_3ds_${id}` },
  };
}

function readNotification(secret: string | undefined, request: SignedRequest, now: Date): ProviderNotice {
  const { body, headers } = request;
  const timestamp = headers.get("x-webhook-timestamp") ?? "";
  const timely =
    /^\d+$/.test(timestamp) && Math.abs(unixSeconds(now) - Number(timestamp)) <= SIGNATURE_TOLERANCE_SECONDS;
  if (!secret || !timely) throw badSignature();
  const expected = createHmac("sha256", secret).update(`${timestamp}.`).update(body).digest("hex");
  if (!isSameSecret(expected, headers.get("x-webhook-signature")?.toLowerCase() ?? "")) throw badSignature();

  const { provider_event_id: eventId, status } = parseInput(notificationBody, jsonOf(request));
  return { eventId, outcome: status === "denied" ? DECLINED : { status } };
}

/** Keeps no state: the card token decides, and only a notification or the sandbox page settles a pending payment. */
export const mockGateway: PaymentProvider = definePaymentProvider({
  name: "mock_gateway",
  description:
    "Moves no money, and serves sandbox tenants only. It approves unless the card token contains `declined` or `pending`.",
  methods: ONLINE_METHODS,
  requires: ["webhookSecret"],
  canHold: true,
  isSimulated: true,
  connect: ({ webhookSecret }, ctx) => ({
    authorise: async (attempt) => decide(attempt, ctx.settings.publicUrl),
    inspect: async () => null,
    capture: async () => ({ status: "approved" }),
    release: async () => ({ status: "denied" }),
    refund: async ({ id }) => ({ status: "succeeded", reference: `mock_${id}` }),
    readNotification(request, payment) {
      const notice = readNotification(webhookSecret, request, ctx.clock.now());
      return payment?.kind === "sale" ? notice : null;
    },
  }),
  subjectOf: (body) => ({ paymentId: Object(body).payment_id }),
});

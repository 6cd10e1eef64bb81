import { createHmac } from "node:crypto";
import { z } from "zod";
import { isSameSecret, line, parseInput, unixSeconds } from "#kernel";
import type { SignedRequest } from "#kernel/graphql";
import {
  badSignature,
  type Charge,
  type ChargeOutcome,
  type Notification,
  type ProviderAdapter,
  parseJson,
  SIGNATURE_TOLERANCE_SECONDS,
} from "./provider";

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

function decide({ cardToken = "", method, paymentId }: Charge, publicUrl: string): ChargeOutcome {
  if (method === "payment_page")
    return {
      status: "pending",
      nextAction: { type: "payment_page", url: `${publicUrl}/api/v1/sandbox/payments/${paymentId}` },
    };
  if (cardToken.includes("declined")) return { status: "denied", reason: "card_declined" };
  if (!cardToken.includes("pending")) return { status: "approved" };
  return {
    status: "pending",
    nextAction:
      method === "pix"
        ? { type: "pix_code", pixCode: `MOCK-PIX-${paymentId}` }
        : { type: "three_d_secure", clientSecret: `mock_3ds_${paymentId}` },
  };
}

function readNotification(secret: string | undefined, { body, headers }: SignedRequest, now: Date): Notification {
  const timestamp = headers.get("x-webhook-timestamp") ?? "";
  const timely =
    /^\d+$/.test(timestamp) && Math.abs(unixSeconds(now) - Number(timestamp)) <= SIGNATURE_TOLERANCE_SECONDS;
  if (!secret || !timely) throw badSignature();
  const expected = createHmac("sha256", secret).update(`${timestamp}.`).update(body).digest("hex");
  if (!isSameSecret(expected, headers.get("x-webhook-signature")?.toLowerCase() ?? "")) throw badSignature();

  const { provider_event_id: eventId, status } = parseInput(notificationBody, parseJson(body));
  const outcomes = {
    approved: { status: "approved" },
    denied: { status: "denied", reason: "card_declined" },
    pending: { status: "pending", nextAction: null },
  } as const;
  return { eventId, subject: "charge", outcome: outcomes[status], isAbout: () => true };
}

/** Keeps no state: the card token decides, and only a notification or the sandbox page settles a pending charge. */
export const mockGateway: ProviderAdapter = {
  methods: ["pix", "credit_card", "debit_card", "payment_page"],
  connect: ({ webhookSecret }, { publicUrl }) => ({
    prepare: async ({ paymentId }) => ({ reference: `mock_${paymentId}` }),
    confirm: async (_reference, charge) => decide(charge, publicUrl),
    inspect: async () => null,
    withdraw: async () => ({ status: "denied", reason: "order_closed" }),
    refund: async ({ refundId }) => ({ status: "succeeded", reference: `mock_${refundId}` }),
    readNotification: (raw, now) => readNotification(webhookSecret, raw, now),
  }),
  paymentIdIn: (body) => (body as { payment_id?: unknown } | null)?.payment_id,
};

import { z } from "zod";
import { graphql } from "../operation";
import { choice, date } from "../shapes";

const DESK_METHODS = ["cash", "card", "qris", "transfer", "manual"] as const;
export const deskMethod = choice(DESK_METHODS);
export const paymentStatus = choice(["succeeded", "failed"]);
export const taxCode = choice(["PB1", "PPN"]);
export const folioStatus = choice(["open", "closed"]);

export const ChargeFields = graphql(`fragment HotelChargeFields on HotelCharge {
  id: number kind date description accountCode taxCode amount { decimal } service { decimal } tax { decimal } total { decimal }
}`);

export const chargeReply = z
  .object({
    id: z.int(),
    kind: z.enum(["room", "addon", "manual", "pos", "penalty", "discount", "transfer", "reversal"]),
    date,
    description: z.string(),
    account_code: z.string(),
    tax_code: taxCode.nullable(),
    amount: z.number().describe("Before service and tax."),
    service: z.number(),
    tax: z.number(),
    total: z.number(),
  })
  .meta({ id: "HotelCharge" });

export const PaymentFields = graphql(
  `fragment HotelPaymentFields on HotelPayment { id: number kind status method date amount { decimal } reference }`,
);

export const paymentReply = z
  .object({
    id: z.int(),
    kind: z.enum(["deposit", "payment", "refund"]),
    status: paymentStatus,
    method: z.enum([...DESK_METHODS, "online", "city_ledger"]),
    date,
    amount: z.number().describe("Negative for a refund."),
    reference: z.string().nullable(),
  })
  .meta({ id: "HotelPayment" });

export const FolioSummary = graphql(`fragment HotelFolioSummary on HotelFolio {
  id: number propertyId: property { number } reservationId: reservation { number } status invoiceNumber currency
  charged { decimal } paid { decimal } balance { decimal }
}`);

export const folioSummary = z.object({
  id: z.int(),
  property_id: z.int(),
  reservation_id: z.int(),
  status: folioStatus,
  invoice_number: z.string().nullable(),
  currency: z.string(),
  charged: z.number(),
  paid: z.number(),
  balance: z.number(),
});

import { z } from "zod";
import { DocumentLinkFields, dispositionOf, presentDocument } from "../documents";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import {
  ChargeFields,
  chargeReply,
  deskMethod,
  FolioSummary,
  folioSummary,
  PaymentFields,
  paymentReply,
  paymentStatus,
  taxCode,
} from "./folio-shapes";
import { toContract, toGraph } from "./spelling";
import { amount, key, text } from "./value-shapes";

const PostedCharge = graphql(
  `fragment PostedHotelChargeFields on PostedHotelCharge { line { ...HotelChargeFields } folioId: folio { number } balance { decimal } }`,
  [ChargeFields],
);

const posted = { folio_id: z.int(), balance: z.number().describe("The folio's balance just after this line.") };
const postedCharge = chargeReply.extend(posted);

export const folioRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/folios/{id}",
    summary: "A folio with its charges and payments",
    operation: graphql(
      `query GetFolio($id: ID!) {
        hotelFolio(id: $id) { ...HotelFolioSummary charges { ...HotelChargeFields } payments { ...HotelPaymentFields } }
      }`,
      [FolioSummary, ChargeFields, PaymentFields],
    ),
    variables: ({ params }) => params,
    reply: folioSummary.extend({ charges: z.array(chargeReply), payments: z.array(paymentReply) }),
    present: ({ hotelFolio }) => toContract(hotelFolio),
  }),
  route({
    method: "POST",
    path: "/api/v1/folios/{id}/charges",
    summary: "Post a charge",
    body: z.object({ description: z.string(), amount, account_id: key.nullish(), tax_code: taxCode.nullish() }),
    example: { description: "Laundry", amount: 75000, tax_code: "PPN" },
    operation: graphql(
      `mutation ChargeFolio($id: ID!, $input: HotelChargeInput!, $idempotencyKey: String!) {
        chargeHotelFolio(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...PostedHotelChargeFields }
      }`,
      [PostedCharge],
    ),
    variables: ({ params, body }) => ({ ...params, input: toGraph(body) }),
    statuses: [201],
    reply: postedCharge,
    present: ({ chargeHotelFolio: { line, ...folio } }) => toContract({ ...line, ...folio }),
  }),
  route({
    method: "POST",
    path: "/api/v1/folios/{id}/payments",
    summary: "Record a payment, or a declined attempt",
    body: z.object({ amount, method: deskMethod, reference: text, status: paymentStatus.nullish() }),
    example: { amount: 600000, method: "qris" },
    operation: graphql(
      `mutation PayFolio($id: ID!, $input: HotelPaymentInput!, $idempotencyKey: String!) {
        payHotelFolio(id: $id, input: $input, idempotencyKey: $idempotencyKey) { line { ...HotelPaymentFields } folioId: folio { number } balance { decimal } }
      }`,
      [PaymentFields],
    ),
    variables: ({ params, body }) => ({ ...params, input: body }),
    statuses: [201],
    reply: paymentReply.extend(posted),
    present: ({ payHotelFolio: { line, ...folio } }) => toContract({ ...line, ...folio }),
  }),
  route({
    method: "POST",
    path: "/api/v1/folios/{id}/transfer",
    summary: "Move charges to another folio",
    body: z.object({ to_folio_id: key, amount }),
    example: { to_folio_id: 2, amount: 50000 },
    operation: graphql(
      `mutation TransferCharges($id: ID!, $input: HotelTransferInput!, $idempotencyKey: String) {
        transferHotelCharges(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...PostedHotelChargeFields }
      }`,
      [PostedCharge],
    ),
    variables: ({ params, body }) => ({ ...params, input: toGraph(body) }),
    statuses: [201],
    reply: postedCharge,
    present: ({ transferHotelCharges: { line, ...folio } }) => toContract({ ...line, ...folio }),
  }),
  route({
    method: "POST",
    path: "/api/v1/folios/{id}/discount",
    summary: "Take an amount off",
    body: z.object({ amount, reason: z.string() }),
    example: { amount: 50000, reason: "Noisy air conditioner" },
    operation: graphql(
      `mutation DiscountFolio($id: ID!, $input: HotelAdjustmentInput!, $idempotencyKey: String) {
        discountHotelFolio(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...PostedHotelChargeFields }
      }`,
      [PostedCharge],
    ),
    variables: ({ params, body }) => ({ ...params, input: body }),
    statuses: [201],
    reply: postedCharge,
    present: ({ discountHotelFolio: { line, ...folio } }) => toContract({ ...line, ...folio }),
  }),
  route({
    method: "GET",
    path: "/api/v1/folios/{id}/invoice.pdf",
    summary: "A closed folio's invoice, or an open one's pro forma",
    operation: graphql(`query GetInvoice($id: ID!) { hotelFolio(id: $id) { pdf { ...DocumentLinkFields } } }`, [
      DocumentLinkFields,
    ]),
    variables: ({ params }) => params,
    replyType: "application/pdf",
    headersOf: ({ hotelFolio }) => dispositionOf(hotelFolio.pdf),
    present: ({ hotelFolio }, request) => presentDocument(hotelFolio.pdf, request),
  }),
];

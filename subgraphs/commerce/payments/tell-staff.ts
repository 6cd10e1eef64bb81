import type { Transaction } from "#kernel";
import { clearAttention, raiseAttention } from "../attention/raise-attention";
import type { Payment } from "./payment.entity";

/** Puts money that the provider holds, and that Foyer cannot place, before staff. `matter` tells it from others of the payment. */
export function noteUnmatched(tx: Transaction, payment: Payment, matter: string, explanation: string): Promise<void> {
  const { id: subjectId, tenantId, provider, orderId } = payment;
  const [key, summary] = [`${subjectId} ${matter}`, `${provider} disagrees with payment ${subjectId}. ${explanation}`];
  return raiseAttention(tx, { tenantId, kind: "unmatched_money", key, summary, subjectId, orderId });
}

export function clearUnmatched(tx: Transaction, { id, tenantId }: Payment, matter: string): Promise<void> {
  return clearAttention(tx, { tenantId, kind: "unmatched_money", key: `${id} ${matter}` });
}

export function noteRefusedKey(tx: Transaction, { tenantId, provider }: Payment): Promise<void> {
  const summary = `${provider} refuses the tenant's key, so buyers cannot pay. Set another with configurePaymentProvider`;
  return raiseAttention(tx, { tenantId, kind: "provider_key_refused", key: provider ?? "", summary });
}

import { conflict, defineModule, type Module } from "#kernel";
import { AttentionResolver } from "./attention/attention.graphql";
import { attentionNeeded } from "./attention/attention-item.entity";
import { clearAttention, openAttentionItems, raiseAttention } from "./attention/raise-attention";
import { replaceAttention } from "./attention/replace-attention";
import { auditedTables } from "./audited-tables";
import { authorisations } from "./authorisations/authorisations-port";
import { releaseAuthorisation } from "./authorisations/hold-card";
import { transferSettled } from "./authorisations/transfer-settled";
import { BalancesResolver, LineBalancesResolver } from "./balances/balances.graphql";
import { creditOfDropped, reviewCredits } from "./balances/credit";
import { balanceOfBooking } from "./balances/find-balance";
import { findOverdueBalances } from "./balances/overdue-balances";
import { transferDueEmail } from "./balances/transfer-orders";
import { bookingRevised } from "./changes/change.entity";
import { ChangesResolver, LineChangesResolver } from "./changes/changes.graphql";
import { expireChanges } from "./changes/end-change";
import { followWaivedFees } from "./changes/waived-fees";
import { CheckoutResolver } from "./checkout/checkout.graphql";
import { disputeChanged } from "./disputes/dispute.entity";
import { DisputesResolver } from "./disputes/disputes.graphql";
import { entities } from "./entities";
import { ExtrasResolver } from "./extras/extras.graphql";
import { integrity } from "./invariants";
import { findBill } from "./invoicing/find-bills";
import { InvoicingResolver } from "./invoicing/invoicing.graphql";
import { issueBills } from "./invoicing/issue-bills";
import { LinesResolver } from "./lines/lines.graphql";
import { lines } from "./lines/own-lines";
import { commerceTables } from "./migrations/0004-commerce";
import { authorisationTables } from "./migrations/0520-authorisations";
import { waitlistTables } from "./migrations/0600-waitlists";
import { commercePruning } from "./migrations/0702-commerce-pruning";
import { salesIndexes } from "./migrations/0800-sales";
import { refundRetries } from "./migrations/0811-refund-retries";
import { orderContacts } from "./migrations/1012-order-contacts";
import { lineBookings } from "./migrations/1100-line-bookings";
import { commerceViews } from "./migrations/1111-commerce-views";
import { priceBook } from "./migrations/1200-price-book";
import { pastSales } from "./migrations/1213-past-sales";
import { onePaymentModel } from "./migrations/1220-one-payment-model";
import { balances } from "./migrations/1221-balances";
import { billsDue } from "./migrations/1233-bills-due";
import { changeTables } from "./migrations/1301-changes";
import { waitlistEndings } from "./migrations/1361-waitlist-endings";
import { NOTICES, saleMadeEmail } from "./notices/notices.emails";
import { sendReminders } from "./notices/send-reminders";
import { NotificationsResolver } from "./notifications/notifications.graphql";
import { pruneNotifications } from "./notifications/prune-notifications";
import { cancelOrder, expireOrders } from "./orders/close-order";
import { buyerOf } from "./orders/find-orders";
import { orderChanged } from "./orders/order.entity";
import { openOrderLink } from "./orders/order-links";
import { orderReference } from "./orders/order-reference";
import { orderCancelledEmail, orderPaidEmail } from "./orders/orders.emails";
import { CustomerOrdersResolver, OrdersResolver } from "./orders/orders.graphql";
import { checkProviderRecords, comparePayments } from "./payments/check-records";
import { PaymentsResolver } from "./payments/payments.graphql";
import { reconcilePayments } from "./payments/reconcile-payments";
import { forgetBuyer } from "./personal-data/forget-buyer";
import { personalData } from "./personal-data/records";
import { policyInForce, startOwnPolicy } from "./policies/manage-policies";
import { PoliciesResolver } from "./policies/policies.graphql";
import { CHART } from "./postings/chart";
import { isBehindWithPosting, postPastSales } from "./postings/past-sales";
import { ownedPricing, pricing } from "./pricing/ports";
import { PromoCodesResolver } from "./promotions/promo-codes.graphql";
import { hasTestKey } from "./providers/connect-provider";
import { midtrans } from "./providers/midtrans/midtrans";
import { mockGateway } from "./providers/mock-gateway";
import { PaymentOptionsResolver } from "./providers/payment-options.graphql";
import { ProvidersResolver } from "./providers/providers.graphql";
import { stripe } from "./providers/stripe/stripe";
import { PurchasesResolver } from "./purchases/purchases.graphql";
import { cancelBookings } from "./refunds/refund-order";
import { RefundsResolver } from "./refunds/refunds.graphql";
import { sendRefund } from "./refunds/send-refund";
import { owedBackFor, reviewOwedRefunds } from "./refunds/settled-elsewhere";
import { SalesResolver } from "./sales/sales.graphql";
import { schedules } from "./schedule-changes/begin-change";
import { followUpScheduleChange } from "./schedule-changes/follow-up-job";
import { scheduleChanged, scheduleChangeFinished } from "./schedule-changes/schedule-change.entity";
import { ScheduleChangesResolver } from "./schedule-changes/schedule-changes.graphql";
import { scopes } from "./scopes";
import { orderSettings, providerSettings } from "./settings";
import { TaxRulesResolver } from "./taxes/tax-rules.graphql";
import { SaleTermsResolver } from "./terms/sale-terms.graphql";
import { addCapacity, makeOffers, serveWaitlist } from "./waitlists/make-offers";
import { waitlistClosed, waitlistOffered } from "./waitlists/waitlist-entry.entity";
import { waitlistClosedEmail, waitlistOfferEmail } from "./waitlists/waitlists.emails";
import { WaitlistsResolver } from "./waitlists/waitlists.graphql";

export { checkProviderKeys, type KeyCheck } from "./providers/check-keys";

export const commerce: Module = defineModule({
  name: "commerce",
  settings: [orderSettings, providerSettings],
  scopes,
  entities,
  events: [
    bookingRevised,
    scheduleChanged,
    scheduleChangeFinished,
    attentionNeeded,
    disputeChanged,
    transferSettled,
    orderChanged,
    waitlistOffered,
    waitlistClosed,
  ],
  emails: [
    orderPaidEmail,
    orderCancelledEmail,
    transferDueEmail,
    waitlistOfferEmail,
    waitlistClosedEmail,
    ...Object.values(NOTICES),
    saleMadeEmail,
  ],
  auditedTables,
  resolvers: [
    PoliciesResolver,
    TaxRulesResolver,
    PromoCodesResolver,
    ExtrasResolver,
    SaleTermsResolver,
    LinesResolver,
    ProvidersResolver,
    OrdersResolver,
    CheckoutResolver,
    WaitlistsResolver,
    CustomerOrdersResolver,
    PaymentsResolver,
    PaymentOptionsResolver,
    BalancesResolver,
    LineBalancesResolver,
    RefundsResolver,
    ChangesResolver,
    LineChangesResolver,
    ScheduleChangesResolver,
    DisputesResolver,
    AttentionResolver,
    InvoicingResolver,
    SalesResolver,
    NotificationsResolver,
  ],
  resolversFor: (active) => (active.some(({ ports }) => ports?.communityEvents) ? [PurchasesResolver] : []),
  migrations: [
    commerceTables,
    waitlistTables,
    authorisationTables,
    commercePruning,
    salesIndexes,
    refundRetries,
    orderContacts,
    lineBookings,
    commerceViews,
    priceBook,
    pastSales,
    onePaymentModel,
    balances,
    billsDue,
    changeTables,
    waitlistEndings,
  ],
  views: [
    "commerce.card_takings",
    "commerce.order_buyers",
    "commerce.line_takings",
    "commerce.owned_promo_codes",
    "commerce.promo_code_names",
    "commerce.owned_extras",
  ],
  integrity,
  constraints: {
    one_place_in_line: () => conflict("ALREADY_WAITING", "This address is already waiting for the same thing"),
    policies_version_key: () =>
      conflict("POLICY_VERSION_EXISTS", "The tenant already has a policy version of this name"),
    one_charge_in_flight: () =>
      conflict(
        "ORDER_INVALID_STATE",
        "Another payment for this order is under way; repeat that request with its own key, or wait for it",
      ),
  },
  ports: {
    orders: {
      openLink: openOrderLink,
      buyerOf,
      referenceOf: (id) => orderReference({ id }),
      reviewOwedRefunds: (tx, orderId, bookingId) => tx.enqueue(reviewOwedRefunds, { orderId, bookingId }),
      followWaivedFees: (tx, orderId, bookingId) => tx.enqueue(followWaivedFees, { orderId, bookingId }),
      creditOfDropped,
      owedBackFor,
      balanceOfBooking,
      cancel: cancelOrder,
      cancelBookings,
    },
    schedules,
    waitlists: { serve: serveWaitlist, addCapacity },
    authorisations,
    attention: { raise: raiseAttention, clear: clearAttention, replace: replaceAttention },
    salesTerms: { defaults: policyInForce, startOwnPolicy, hasTestKey },
    pricing,
    ownedPricing,
    lines,
  },
  hooks: {
    personalData,
    userForgotten: forgetBuyer,
    billOf: findBill,
    ownAccounts: Object.values(CHART),
    isBehindWithPosting,
  },
  paymentProviders: [mockGateway, stripe, midtrans],
  gauges: [openAttentionItems],
  jobs: [
    followUpScheduleChange,
    followWaivedFees,
    sendRefund,
    reviewOwedRefunds,
    comparePayments,
    releaseAuthorisation,
    postPastSales,
  ],
  schedules: [
    expireOrders,
    expireChanges,
    sendReminders,
    reviewCredits,
    issueBills,
    reconcilePayments,
    checkProviderRecords,
    findOverdueBalances,
    makeOffers,
    pruneNotifications,
  ],
});

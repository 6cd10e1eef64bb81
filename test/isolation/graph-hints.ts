// What the exported sweep cannot work out for the built-in modules.

const amount = { input: { amount: "10" } };
const price = { input: { price: "10" } };
const change = { input: { orderId: "" } };
const currency = { input: { currency: "IDR" } };
const scopes = { input: { scopes: ["orders.read"] } };
const emailKind = { kind: "order_cancelled" };
const person = { person: { customerId: "" } };
const period = { period: "2030-01" };
const range = { from: "2030-01-01", to: "2030-01-31" };
const stay = { checkIn: "2030-06-01", checkOut: "2030-06-02" };

/** Values that pass where made-up ones would be refused. Ranges take in the demo's sales. */
export const ARGUMENTS = {
  "Mutation.bookAppointment": { input: { customerId: "" } },
  "Mutation.changeOrder": change,
  "Mutation.chargeHotelFolio": amount,
  "Mutation.configurePaymentProvider": { input: { provider: "MIDTRANS", secretKey: "SB-Mid-server-key" } },
  "Mutation.createAccessToken": scopes,
  "Mutation.createHotelProperty": currency,
  "Mutation.createHotelReservation": { input: { ...stay, primaryGuest: { firstName: "Ana" } } },
  "Mutation.createOAuthClient": scopes,
  "Mutation.createTourDeparture": { input: { time: "09:00" } },
  "Mutation.createTourVariant": currency,
  "Mutation.createWebhook": { input: { url: "http://127.0.0.1/", events: ["order.changed"], active: false } },
  "Mutation.discountHotelFolio": amount,
  "Mutation.erasePersonalData": person,
  "Mutation.exportPersonalData": person,
  "Mutation.lockLedgerPeriod": { through: "2020-01-31" },
  "Mutation.payHotelDebt": amount,
  "Mutation.payHotelFolio": amount,
  "Mutation.postHotelJournalEntry": {
    input: {
      lines: [
        { accountCode: "3-1010", debit: "10" },
        { accountCode: "3-1010", credit: "10" },
      ],
    },
  },
  "Mutation.postJournalEntry": {
    input: {
      currency: "IDR",
      lines: [
        { accountCode: "3-1010", debit: 10 },
        { accountCode: "3-1010", credit: 10 },
      ],
    },
  },
  "Mutation.recordHotelBill": amount,
  "Mutation.recordPayment": { input: { orderId: "" } },
  "Mutation.recordTourBooking": currency,
  "Mutation.refundHotelFolio": amount,
  "Mutation.repeatSessions": { input: { rule: { times: ["20:00"] } } },
  "Mutation.repeatTourDepartures": { input: { rule: { times: ["09:00"] } } },
  "Mutation.resetEmailWording": emailKind,
  "Mutation.runHotelNightAudit": { date: "2030-01-07" },
  "Mutation.saveExtra": currency,
  "Mutation.saveHotelAddon": price,
  "Mutation.saveHotelChannel": { input: { source: "ota:sweep" } },
  "Mutation.saveHotelPromoCode": { input: { percentOff: 10 } },
  "Mutation.saveHotelRatePlan": { input: { baseAmount: "10" } },
  "Mutation.savePosMenuItem": price,
  "Mutation.savePromoCode": { input: { percentOff: 10 } },
  "Mutation.saveSaleTerms": { input: { preset: "FLEX" } },
  "Mutation.saveTaxRule": { input: { method: "ADDED", percent: 10 } },
  "Mutation.setEmailKindActive": emailKind,
  "Mutation.setEmailWording": { input: emailKind },
  "Mutation.setHotelFolioBilling": { input: { name: "Sweep" } },
  "Mutation.setOrderBilling": { input: { name: "Sweep" } },
  "Mutation.setHotelRates": { input: { updates: [{ amount: "10" }] } },
  "Mutation.setMember": { input: { email: "sweep@example.com" } },
  "Mutation.transferHotelCharges": amount,
  "Query.appointmentReport": { input: range },
  "Query.emailPreview": { input: emailKind },
  "Query.erasureObstacles": person,
  "Query.hotelAvailability": { input: stay },
  "Query.hotelChannelProduction": range,
  "Query.hotelDailyRevenue": { date: "2030-01-06" },
  "Query.hotelJournalCsv": period,
  "Query.hotelOccupancy": range,
  "Query.hotelProfitAndLoss": period,
  "Query.hotelSourceOfBusiness": range,
  "Query.hotelTrialBalance": period,
  "Query.paymentReport": range,
  "Query.previewOrderChange": change,
  "Query.salesByDay": range,
  "Query.salesReport": range,
  "Query.taxReport": range,
  "Query.trialBalances": range,
};

const names = (text) => text.trim().split(/\s+/);

/** The sweep still runs these, but the demo gives it too little to prove anything. */
export const UNTRIED = [
  // The demo leaves these tables empty.
  ...names(`catalog.ingest_keys catalog.ingest_nonces commerce.notifications commerce.payment_settings commerce.policies commerce.waitlist_entries
    events.invitations itineraries.calendar_events integrations.email_wordings integrations.inactive_email_kinds
    integrations.tenant_tiers stays.rates stays.room_holds stays.sell_limits`),
  // Its rows last only until a job has dealt with them.
  "commerce.affected_sales",
  // Nothing goes wrong with the demo's payments. The providers' suites try these as another tenant.
  ...names("commerce.attention_items commerce.disputes Mutation.concedeDispute Mutation.resolveAttentionItem"),
  // No change of the demo's hits a booking. The suites for affected bookings try these as other callers.
  ...names("appointments.conflicts stays.conflicts"),
  // markers.test.ts makes such orders, and reads them as every caller.
  ...names("Order.appointments Order.reservations"),
  // The owner is no buyer, and follows nobody.
  ...names("Mutation.returnTickets User.followedByViewer"),
  // The second tenant has no restaurant, and no guest in the house.
  "Mutation.moveHotelGuest",
  // Nor has it a charge on a folio.
  ...names("Mutation.voidHotelCharge Mutation.waiveHotelCharge"),
  ...names(
    "Mutation.savePosTable Mutation.savePosMenuItem Mutation.createPosOrder Mutation.updatePosOrder Mutation.settlePosOrder",
  ),
];

// Work that the release began, and that the upgraded code must finish.
const { VISA } = require("./history");
const { KINDS, checkOut, ingest, pay } = require("./sales");

async function leaveSignInsOpen(release, handles) {
  const anyone = release.as(null);
  const email = "new-user@example.com";
  await anyone("requestSignInCode", { email }, "");
  handles.signInCode = { email, code: await release.findInMail(email, /\b\d{6}\b/) };
  const business = { name: "Sol Yoga", slug: "sol-yoga", email: "owner@sol.example", timezone: "Europe/Lisbon" };
  await anyone("registerBusiness", { input: business }, "tenantId");
  handles.verificationToken = await release.findInMail(business.email, /verify_\S+/);
  const { accessToken } = await anyone("issueOAuthToken", { input: handles.lotus.oauthClient }, "accessToken");
  handles.lotus.tokens.oauth = { token: accessToken };
}

async function leaveOrdersUnpaid(release, lotus) {
  Object.assign(lotus, { toPay: {}, toExpire: {} });
  for (const kind of KINDS) {
    lotus.toPay[kind] = await checkOut(release, lotus, kind, `unpaid-${kind}@example.com`, `unpaid ${kind} checkout`);
    lotus.toExpire[kind] = await checkOut(release, lotus, kind, `gone-${kind}@example.com`);
    release.clock.advance(1000);
  }
  const seats = [{ sector: "Stalls", row: "A", number: 14 }];
  lotus.holdId = (await release.as(null)("placeHold", { sessionId: lotus.sessionId, seats })).id;
}

async function leavePaymentsOpen(release, { lotus, mare, dewi }) {
  const pending = { method: "PIX", cardToken: "pending" };
  lotus.awaitingGateway = await pay(release, await checkOut(release, lotus, "seat", "slow-pix@example.com"), pending);
  const input = { ticketTypeId: lotus.ticketTypeId, quantity: 1 };
  const { order, paymentUrl } = await release.as(dewi)(
    "purchaseAdmission",
    { input },
    "order { id } paymentUrl",
    "admission",
  );
  lotus.awaitingPage = { id: order.id, path: new URL(paymentUrl).pathname };
  mare.awaitingPix = await pay(release, await checkOut(release, mare, "seat", "pix@example.com"));

  // Stripe takes the money, and Foyer never hears of it.
  const unanswered = await checkOut(release, mare, "seat", "unanswered@example.com");
  const request = release.operation(null, "payOrder", { input: { orderId: unanswered.id, ...VISA } }, "orderStatus");
  release.stripe.loseReplies = /confirm/;
  await release.send(request);
  release.stripe.loseReplies = null;
  mare.unanswered = { ...unanswered, request };
}

/** Deliveries that wait for a retry, jobs that no worker has run, and events that no process has seen. */
async function leaveQueuesFull(release, { lotus, mare }) {
  const { jobs, services } = release.foyer;
  await release.settle();
  release.receiverStatus = 503;
  mare.deliveryToRetry = await pay(release, await checkOut(release, mare, "seat", "retry@example.com"), VISA);
  await release.settle();

  await jobs.stop();
  lotus.deliveryQueued = await pay(release, await checkOut(release, lotus, "tour", "queued@example.com"));
  await jobs.runSchedule("dispatch-webhooks");
  // As if a worker had handed these to the queue, which a backup leaves out. This column is on PostgreSQL's own clock.
  await release.sql("update kernel.outbox_jobs set queued_at = '2000-01-01'");
  lotus.queuedEventId = await ingest(release, lotus, "WEB-2");
  await release.as(lotus)("updateTour", { id: lotus.tourId, input: { description: "Walk at dawn." } });
  lotus.publishJobId = (await release.as(lotus)("publishTours", { input: { tourIds: [lotus.tourId] } })).id;

  await services.feed.wake();
  const { nodes } = await release.as(lotus)("recentActivity", { first: 1 }, "nodes { cursor }");
  lotus.activityCursor = nodes[0].cursor;
  await services.feed.stop();
  lotus.eventsUnseen = await pay(release, await checkOut(release, lotus, "admission", "unseen@example.com"));
}

async function leaveWorkOpen(release, handles) {
  await leaveSignInsOpen(release, handles);
  await leaveOrdersUnpaid(release, handles.lotus);
  await leavePaymentsOpen(release, handles);
  await leaveQueuesFull(release, handles);
}

module.exports = { leaveWorkOpen };

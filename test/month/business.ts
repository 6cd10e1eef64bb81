// A resort that sells every kind of stock, and the dice that decide what happens to it.
import { randomUUID } from "node:crypto";
import { DAY, HOUR } from "#kernel";
import { Person } from "../support/community";
import { Dice } from "../support/dice";
import { Lisbon, plain } from "../support/lisbon";
import { Show } from "../support/ticketing";

/** Thrown where Foyer says no with a cause, or there is nothing to act on. */
export class Skipped extends Error {}

/** In rupiah, which both providers take. */
export class Business {
  /** Every order and desk booking so far. */
  orders = [];
  appointments = [];

  static async open(app, { stripe, midtrans }, seed) {
    const resort = await Lisbon.create(app, { rooms: 12, currency: "IDR", sandbox: false });
    const dice = new Dice(seed);
    const own = Object.assign(new Business(), { app, resort, stripe, midtrans, dice });
    for (const { account } of [stripe, midtrans])
      await resort.mutate("configurePaymentProvider", "ConfigurePaymentProviderInput", account, "isDefault");
    const policy = { version: "fees", currency: "IDR", serviceFeePercent: 7.5, serviceFeeFixed: 199 };
    await resort.mutate("createCommercialPolicy", "CreateCommercialPolicyInput", policy, "version");
    const settings = { deposit: { percent: 30 }, transfer: { hours: 48, instructions: "Bank 123" } };
    await resort.mutate("setPaymentSettings", "PaymentSettingsInput", settings, "depositPercent");
    await own.stock();
    await own.price();
    return own;
  }

  async stock() {
    const { app, resort } = this;
    await resort.savePlan({ baseAmount: "120007", cancellationPolicy: "MOD" });
    const prices = { currency: "IDR", adultPrice: 45_001, childPrice: 20_003 };
    resort.tour = await resort.operator.tourOnSale({ date: resort.day(33), capacity: 500 }, prices);
    const session = { price_cents: 30_011 };
    resort.show = await Show.create(app, { tenant: resort.tenant, seats: 200, startsIn: 34 * DAY, session });
    [this.host, this.member] = await Person.several(app, 2);
    const times = { start_time: app.clock.in(35 * DAY), end_time: app.clock.in(35 * DAY + HOUR) };
    this.fair = await this.host.host({ ...times, max_attendees: 500 });
  }

  async price() {
    const { resort } = this;
    await resort.addTaxes();
    const added = { name: "Service", method: "ADDED", percent: 10, isTax: false };
    await resort.save("TaxRule", { ...added, appliesTo: { kinds: ["ROOM", "APPOINTMENT"] } });
    const compound = { name: "Local tax", method: "COMPOUND", percent: 11, accountCode: "2-1130" };
    await resort.save("TaxRule", { ...compound, appliesTo: { kinds: ["ROOM", "ADMISSION"] } });
    await resort.save("PromoCode", { code: "TEN", percentOff: 10 });
    await resort.save("PromoCode", { code: "FIXED", amountOff: 1000, currency: "IDR" });
    await resort.save("Extra", { code: "gift", name: "Gift", price: 3333, currency: "IDR" });
    const tiers = [
      { notice: { daysAhead: 14 }, percent: 100 },
      { notice: { daysAhead: 1 }, percent: 35 },
    ];
    await resort.save("SaleTerms", { name: "Tours", tiers, appliesTo: { kinds: ["TOUR"] } });
  }

  /** From 0 to `bound` - 1. */
  roll(bound) {
    return this.dice.roll(bound);
  }

  pick(items) {
    if (items.length === 0) throw new Skipped("nothing to choose from");
    return items[this.roll(items.length)];
  }

  /** A part of an amount, never none of it. */
  partOf(amount) {
    if (amount <= 0) throw new Skipped("nothing to take a part of");
    return 1 + this.roll(amount);
  }

  get today() {
    return Math.floor((this.app.clock.now() - this.resort.opened + 12 * HOUR) / DAY);
  }

  /** The root field's value. A refusal skips the happening, and a crash fails the test. */
  async ask(query, variables, token = this.resort.tenant.token) {
    const { data, errors } = await this.app.graphql(query, variables, { token });
    if (!errors) return plain(Object.values(data)[0]);
    const [{ message, extensions }] = errors;
    const isFault = /^(INTERNAL|GRAPHQL_)/.test(extensions.code);
    throw isFault ? new Error(`${message}\n${this.app.errorLog()}`) : new Skipped(`${extensions.code}: ${message}`);
  }

  mutate(name, type, { id, ...input }, { selection = "__typename", key = randomUUID(), token } = {}) {
    const [declared, given] = id ? ["$id: ID!, ", "id: $id, "] : ["", ""];
    return this.ask(
      `mutation (${declared}$input: ${type}!, $key: String!) { ${name}(${given}input: $input, idempotencyKey: $key) { ${selection} } }`,
      { id, input, key },
      token,
    );
  }

  async all(field, selection, more = "") {
    const nodes = [];
    for (let page = { pageInfo: { hasNextPage: true, endCursor: null } }; page.pageInfo.hasNextPage; ) {
      page = await this.resort.run(
        `query ($after: String) { ${field}(first: 20, after: $after ${more}) { nodes { ${selection} } pageInfo { hasNextPage endCursor } } }`,
        { after: page.pageInfo.endCursor },
      );
      nodes.push(...page.nodes);
    }
    return nodes;
  }
}

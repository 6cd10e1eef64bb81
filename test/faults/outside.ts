import { setTimeout as pause } from "node:timers/promises";
import { serveOnLoopback } from "../support/stand-in";
import { StripeStandIn } from "../support/stripe-stand-in";

const NEVER = new Promise(() => {});

/** A Stripe that can stop at the worst moment: when it has taken the money and Foyer does not know yet. */
export class InterruptedStripe extends StripeStandIn {
  /** For the path that confirms an intent, what its replies wait for. They are lost if it gives false. */
  waits = new Map();
  trap = null;

  /** Runs `interrupt` during the nth charge from now, and resolves with that charge's order id once it has begun. */
  duringCharge(nth, interrupt) {
    return new Promise((sprung) => {
      this.trap = { left: nth, interrupt, sprung };
    });
  }

  async answer(request, body) {
    const reply = super.answer(request, body);
    if (this.trap && request.url.endsWith("/confirm") && --this.trap.left === 0) {
      const { interrupt, sprung } = this.trap;
      this.trap = null;
      this.waits.set(request.url, interrupt(request));
      sprung(reply[1].metadata.foyer_order_id);
    }
    return (await this.waits.get(request.url)) === false ? null : reply;
  }
}

/** A webhook receiver. An event counts as received only once it has been answered with a 200. */
export class Receiver {
  events = new Map();
  delay = 0;
  trap = null;

  async start() {
    return Object.assign(this, await serveOnLoopback((_request, body) => this.answer(JSON.parse(body))));
  }

  /** Resolves with the next event, which is left unanswered. */
  stallNext() {
    return new Promise((sprung) => {
      this.trap = sprung;
    });
  }

  async answer(event) {
    if (this.trap) {
      this.trap(event);
      this.trap = null;
      return NEVER;
    }
    await pause(this.delay);
    this.events.set(event.id, event);
    return [200, {}];
  }
}

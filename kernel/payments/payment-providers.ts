import { defineEnum, type GraphEnum } from "../inputs/input-types";
import { refused, StartupError } from "../values/errors";
import type { PaymentProvider } from "./provider";

const OTHER = "other";

/** The payment providers that one Foyer can use. */
export class PaymentProviders {
  readonly all: readonly PaymentProvider[];
  readonly enum: GraphEnum<string>;

  constructor(modules: readonly { readonly name: string; readonly paymentProviders?: readonly PaymentProvider[] }[]) {
    const owners = new Map([[OTHER, "Foyer"]]);
    for (const { name: module, paymentProviders = [] } of modules) {
      for (const { name } of paymentProviders) {
        if (owners.has(name))
          throw new StartupError(
            `the payment provider "${name}" of the module ${module} has a name that ${owners.get(name)} has taken`,
          );
        owners.set(name, module);
      }
    }
    this.all = modules.flatMap(({ paymentProviders = [] }) => paymentProviders);
    this.enum = defineEnum("PaymentProvider", "A service that moves money.", {
      ...Object.fromEntries(this.all.map(({ name, description }) => [name, description])),
      [OTHER]: "One whose module is no longer loaded.",
    });
  }

  find(name: string | null): PaymentProvider | undefined {
    return this.all.find((provider) => provider.name === name);
  }

  require(name: string): PaymentProvider {
    const provider = this.find(name);
    if (provider) return provider;
    throw refused("PROVIDER_NOT_CONFIGURED", `No module that is loaded brings the payment provider "${name}"`);
  }

  /** A stored name as a value of `PaymentProvider`. */
  shown(name: string): string {
    return this.find(name) ? name : OTHER;
  }
}

declare module "../context/ports" {
  interface Ports {
    readonly paymentProviders: PaymentProviders;
  }
}

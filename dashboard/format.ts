export interface Money {
  readonly decimal: string;
  readonly currency: string;
}

/** With the server's own number of decimals, and the currency's code, since many share a sign. */
export function money({ decimal, currency }: Money): string {
  const digits = decimal.split(".")[1]?.length ?? 0;
  const format = new Intl.NumberFormat(undefined, {
    style: "currency",
    currency,
    currencyDisplay: "code",
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
  });
  return format.format(decimal as `${number}`);
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString()} ${noun}${number === 1 ? "" : "s"}`;
}

/** NO_SHOW becomes "No show". */
export function words(constant: string): string {
  return constant.charAt(0).toUpperCase() + constant.slice(1).toLowerCase().replaceAll("_", " ");
}

export function today(timeZone: string): string {
  const parts = new Intl.DateTimeFormat("en", {
    timeZone,
    year: "numeric",
    month: "2-digit",
    day: "2-digit",
  }).formatToParts(Date.now());
  return ["year", "month", "day"].map((name) => parts.find(({ type }) => type === name)?.value).join("-");
}

export function addDays(date: string, days: number): string {
  return new Date(Date.parse(date) + days * 86_400_000).toISOString().slice(0, 10);
}

export function shortDate(date: string): string {
  return new Date(date).toLocaleDateString(undefined, { timeZone: "UTC", day: "numeric", month: "short" });
}

export function dateOf(instant: string, timeZone: string): string {
  return new Date(instant).toLocaleDateString(undefined, { timeZone, dateStyle: "medium" });
}

export function timeOf(instant: string, timeZone: string): string {
  return new Date(instant).toLocaleTimeString(undefined, {
    timeZone,
    hour: "2-digit",
    minute: "2-digit",
    hourCycle: "h23",
  });
}

export function dateAndTime(instant: string, timeZone: string): string {
  return `${new Date(instant).toLocaleDateString(undefined, { timeZone, day: "numeric", month: "short" })}, ${timeOf(instant, timeZone)}`;
}

export function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): [string, Item[]][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item)) ?? [];
    group.push(item);
    groups.set(keyOf(item), group);
  }
  return [...groups];
}

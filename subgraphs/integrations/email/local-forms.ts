import { LRUCache } from "lru-cache";
import { exponentOf, type Money, type Period, toDecimal, type ZonedTime } from "#kernel";

// Making a formatter costs far more than using one.
const formatters = new LRUCache<string, Intl.NumberFormat | Intl.DateTimeFormat>({ max: 500 });

function kept<Formatter extends Intl.NumberFormat | Intl.DateTimeFormat>(
  key: string,
  make: () => Formatter,
): Formatter {
  if (!formatters.has(key)) formatters.set(key, make());
  return formatters.get(key) as Formatter;
}

export function localMoney(money: Money, locale: string): string {
  const { currency } = money;
  const digits = exponentOf(currency);
  const options = {
    style: "currency",
    currency,
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
  } as const;
  // Given as text, the amount is never a float.
  const amount = toDecimal(money) as `${number}`;
  return kept(`money ${locale} ${currency}`, () => new Intl.NumberFormat(locale, options)).format(amount);
}

export function localNumber(value: number, locale: string): string {
  return kept(`number ${locale}`, () => new Intl.NumberFormat(locale)).format(value);
}

const DATE = { weekday: "short", day: "numeric", month: "short", year: "numeric" } as const;
const TIME = { ...DATE, hour: "numeric", minute: "2-digit", timeZoneName: "short" } as const;

export function localInstant({ at, timezone: timeZone }: ZonedTime, locale: string): string {
  return kept(`time ${locale} ${timeZone}`, () => new Intl.DateTimeFormat(locale, { ...TIME, timeZone })).format(at);
}

/** A stay shows its first and last dates. Anything with a time shows its start. */
export function localPeriod({ startsAt, endsAt, timezone: timeZone, allDay }: Period, locale: string): string {
  if (!allDay) return localInstant({ at: startsAt, timezone: timeZone }, locale);
  const dates = kept(`date ${locale} ${timeZone}`, () => new Intl.DateTimeFormat(locale, { ...DATE, timeZone }));
  return dates.formatRange(startsAt, endsAt);
}

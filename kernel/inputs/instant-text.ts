import { DAY, HOUR, MINUTE, SECOND } from "../values/clock";

const MOST_DATES = 4096;
const dates = new Map<number, string>();
const TWO_DIGITS = Array.from({ length: 60 }, (_, value) => String(value).padStart(2, "0"));
const ENDINGS = Array.from({ length: SECOND }, (_, value) => `.${String(value).padStart(3, "0")}Z`);

/** What `toISOString` gives, which is slow enough to be a twentieth of a list's cost. */
export function instantText(instant: Date): string {
  const day = Math.floor(instant.getTime() / DAY);
  let date = dates.get(day);
  if (date === undefined) {
    if (dates.size === MOST_DATES) dates.clear();
    date = instant.toISOString().slice(0, -"00:00:00.000Z".length);
    dates.set(day, date);
  }
  const time = instant.getTime() - day * DAY;
  const digits = (unit: number): string | undefined => TWO_DIGITS[Math.floor(time / unit) % 60];
  return `${date}${digits(HOUR)}:${digits(MINUTE)}:${digits(SECOND)}${ENDINGS[time % SECOND]}`;
}

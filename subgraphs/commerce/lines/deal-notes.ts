// A line's deal in words, for the small print of an e-mail.

import type { BookingFacts } from "#kernel";
import {
  addUp,
  type EmailNote,
  groupBy,
  type Levy,
  type RefundStep,
  refundSteps,
  type SaleTimes,
  sumOf,
} from "#kernel";
import type { Line } from "./line.entity";
import { retainedIn } from "./line.entity";

const WORDING = {
  party: {
    en: "Adults: {{ adults }}{% if children %}, children: {{ children }}{% endif %}",
    id: "Dewasa: {{ adults }}{% if children %}, anak: {{ children }}{% endif %}",
    pt: "Adultos: {{ adults }}{% if children %}, crianças: {{ children }}{% endif %}",
  },
  extra: {
    en: "With {{ quantity }} × {{ name }}: {{ amount }}",
    id: "Dengan {{ quantity }} × {{ name }}: {{ amount }}",
    pt: "Com {{ quantity }} × {{ name }}: {{ amount }}",
  },
  discount: {
    en: "After {{ amount }} off with the code {{ code }}",
    id: "Setelah potongan {{ amount }} dengan kode {{ code }}",
    pt: "Após desconto de {{ amount }} com o código {{ code }}",
  },
  retained: {
    en: "Includes {{ amount }} kept under the terms for what was given up",
    id: "Termasuk {{ amount }} yang ditahan sesuai ketentuan untuk bagian yang dibatalkan",
    pt: "Inclui {{ amount }} retido, conforme as condições, pelo que foi retirado",
  },
  levy: {
    en: "Includes {{ name }}{% if percent %} {{ percent }}%{% endif %}: {{ amount }}",
    id: "Termasuk {{ name }}{% if percent %} {{ percent }}%{% endif %}: {{ amount }}",
    pt: "Inclui {{ name }}{% if percent %} {{ percent }}%{% endif %}: {{ amount }}",
  },
  refund: {
    en: "Cancel by {{ until }} for {{ percent }}% back{% if fee %}, not counting the service fee{% endif %}",
    id: "Batalkan paling lambat {{ until }} untuk pengembalian {{ percent }}%{% if fee %}, di luar biaya layanan{% endif %}",
    pt: "Cancele até {{ until }} para receber {{ percent }}% de volta{% if fee %}, sem a taxa de serviço{% endif %}",
  },
  noRefund: { en: "Not refundable", id: "Tidak dapat dikembalikan", pt: "Não reembolsável" },
  freeCancellation: {
    en: "Free to cancel until {{ until }}",
    id: "Pembatalan gratis hingga {{ until }}",
    pt: "Cancelamento grátis até {{ until }}",
  },
  cancellationFee: {
    en: "Cancelling{% if until %} by {{ until }}{% else %} after that{% endif %} costs {{ percent }}% of the price",
    id: "Pembatalan{% if until %} hingga {{ until }}{% else %} setelahnya{% endif %} dikenai {{ percent }}% dari harga",
    pt: "Cancelar{% if until %} até {{ until }}{% else %} depois disso{% endif %} custa {{ percent }}% do preço",
  },
  noShow: {
    en: "If you do not come, {{ percent }}% of the price is charged",
    id: "Jika Anda tidak datang, {{ percent }}% dari harga akan dikenakan",
    pt: "Em caso de ausência, serão cobrados {{ percent }}% do preço",
  },
} as const;

function priceNotes({ parts, currency, promoCode }: Line): EmailNote[] {
  const money = (amount: number): EmailNote["values"][string] => ({ amount, currency });
  const extras = groupBy(
    parts.filter(({ type }) => type === "extra"),
    ({ name }) => name ?? "",
  );
  const discount = sumOf(parts, (part) => part.discount);
  const retained = retainedIn({ parts });
  const levyNote = ({ name, basisPoints, amount }: Levy): EmailNote => ({
    wording: WORDING.levy,
    values: { name, amount: money(amount), ...(basisPoints !== null && { percent: basisPoints / 100 }) },
  });
  return [
    ...[...extras].map(([name, own]) => ({
      wording: WORDING.extra,
      values: { name, quantity: sumOf(own, ({ quantity }) => quantity), amount: money(addUp(own).gross) },
    })),
    ...(discount > 0
      ? [{ wording: WORDING.discount, values: { amount: money(discount), code: promoCode ?? "" } }]
      : []),
    ...(retained > 0 ? [{ wording: WORDING.retained, values: { amount: money(retained) } }] : []),
    // The line's price is shown without the service fee, and so without the levies on that.
    ...addUp(parts.filter(({ type }) => type !== "fee")).levies.map(levyNote),
  ];
}

/** For a stay that is paid at the desk, where cancelling late is charged. */
function penaltyNotes(steps: readonly RefundStep[], timezone: string): EmailNote[] {
  if (steps.length === 0) return [{ wording: WORDING.noRefund, values: {} }];
  const stepNote = ({ until: at, percent }: RefundStep): EmailNote => ({
    wording: percent === 100 ? WORDING.freeCancellation : WORDING.cancellationFee,
    values: { until: { at, timezone }, percent: 100 - percent },
  });
  return [...steps.map(stepNote), { wording: WORDING.cancellationFee, values: { percent: 100 } }];
}

function termsNotes({ terms, fee, orderId, parts }: Line, sale: SaleTimes, now: Date): EmailNote[] {
  const steps = refundSteps(terms, sale, now).filter(({ percent }) => percent > 0);
  if (orderId === null && parts.some(({ date }) => date)) return penaltyNotes(steps, sale.timezone);
  // Nothing has been paid for a booking with no order, so nothing could go back.
  if (orderId === null)
    return terms.noShow?.percent ? [{ wording: WORDING.noShow, values: { percent: terms.noShow.percent } }] : [];
  const stepNote = ({ until, percent, refundsFees }: RefundStep): EmailNote => ({
    wording: WORDING.refund,
    values: { until: { at: until, timezone: sale.timezone }, percent, ...(fee > 0 && !refundsFees && { fee }) },
  });
  const saysMore = ({ percent, refundsFees }: RefundStep, next?: RefundStep): boolean =>
    percent !== next?.percent || (fee > 0 && refundsFees !== next.refundsFees);
  const told = steps.filter((step, index) => saysMore(step, steps[index + 1]));
  return told.length > 0 ? told.map(stepNote) : [{ wording: WORDING.noRefund, values: {} }];
}

/** What the line's price is made of, and what cancelling would give back from now on. */
export function notesOn(line: Line, sale: SaleTimes | null, now: Date): EmailNote[] {
  return [...priceNotes(line), ...(sale && line.amount > 0 ? termsNotes(line, sale, now) : [])];
}

export function partyNotes(party: BookingFacts["party"]): EmailNote[] {
  return party
    ? [
        {
          wording: WORDING.party,
          values: { adults: party.adults, ...(party.children > 0 && { children: party.children }) },
        },
      ]
    : [];
}

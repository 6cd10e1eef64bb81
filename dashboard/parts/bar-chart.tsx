import { type ReactElement, useLayoutEffect, useRef, useState } from "react";
import { shortDate } from "../format";

const HEIGHT = 150;
const MARGIN = { top: 8, bottom: 22, left: 40 };
const LABEL_WIDTH = 64;
const compact = new Intl.NumberFormat(undefined, { notation: "compact", maximumSignificantDigits: 3 });

interface Bar {
  readonly date: string;
  /** Only sets the height. */
  readonly value: number;
  /** The exact value, in words. */
  readonly text: string;
}

/** Whole, round values that cover the bars and zero. */
function ticksFor(values: readonly number[]): number[] {
  const [least, most] = [Math.min(0, ...values), Math.max(1, ...values)];
  const rough = Math.max(1, (most - least) / 4);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= rough) ?? 10);
  const first = Math.floor(least / step);
  return Array.from({ length: Math.ceil(most / step) - first + 1 }, (_, index) => (first + index) * step);
}

/** One bar a day, with the last one marked. The same values are listed below it, for keyboards and screen readers. */
export function BarChart({ title, bars }: { title: string; bars: readonly Bar[] }): ReactElement {
  const frame = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(320);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => setWidth(Math.max(160, entry?.contentRect.width ?? 0)));
    if (frame.current) observer.observe(frame.current);
    return () => observer.disconnect();
  }, []);

  const ticks = ticksFor(bars.map(({ value }) => value));
  const [low, high] = [Math.min(...ticks), Math.max(...ticks)];
  const y = (value: number): number =>
    MARGIN.top + ((high - value) / (high - low)) * (HEIGHT - MARGIN.top - MARGIN.bottom);
  const slot = (width - MARGIN.left) / bars.length;
  const x = (index: number): number => MARGIN.left + index * slot;
  const labelEvery = Math.ceil(LABEL_WIDTH / slot);

  return (
    <div className="chart" ref={frame}>
      <svg role="img" aria-label={title} width="100%" height={HEIGHT}>
        {ticks.map((tick) => (
          <g key={tick}>
            <line x1={MARGIN.left} x2={width} y1={y(tick)} y2={y(tick)} />
            <text x={MARGIN.left - 8} y={y(tick) + 4} textAnchor="end">
              {compact.format(tick)}
            </text>
          </g>
        ))}
        {bars.map(({ date, value, text }, index) => {
          const fromEnd = bars.length - 1 - index;
          return (
            <g key={date}>
              <rect
                className={value < 0 ? "loss" : fromEnd === 0 ? "latest" : undefined}
                x={x(index + 0.16)}
                width={slot * 0.68}
                y={y(Math.max(0, value))}
                height={Math.abs(y(value) - y(0))}
                rx={2}
              >
                <title>{`${shortDate(date)}: ${text}`}</title>
              </rect>
              {fromEnd % labelEvery === 0 && (
                <text x={Math.min(x(index + 0.5), width - 20)} y={HEIGHT - 4} textAnchor="middle">
                  {shortDate(date)}
                </text>
              )}
            </g>
          );
        })}
      </svg>
      <details>
        <summary>Daily figures</summary>
        <dl className="daily">
          {bars.toReversed().map(({ date, text }) => (
            <div key={date}>
              <dt>{shortDate(date)}</dt>
              <dd>{text}</dd>
            </div>
          ))}
        </dl>
      </details>
    </div>
  );
}

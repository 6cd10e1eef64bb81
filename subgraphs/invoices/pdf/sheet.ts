/// <reference types="pdfkit" />

import { buffer } from "node:stream/consumers";
import { setImmediate as nextTurn } from "node:timers/promises";
import { type Direction, directionOf, runsInOrder, visibleText } from "./direction";
import { openFont, type Run, runsOf } from "./fonts";

export interface Column {
  readonly width: number;
  readonly alignRight?: boolean;
}

/** A table has one column of text, which takes the width that the others leave. Those after it are aligned right. */
export interface TableColumn<Item> {
  readonly heading: string;
  cell(item: Item): string;
  readonly isText?: boolean;
}

interface Line {
  readonly text: string;
  readonly direction: Direction;
}

interface Style {
  readonly size?: number;
  readonly muted?: boolean;
}

export const PAGE_WIDTH = 505;
const MARGIN = 45;
const BOTTOM = 780;
const TEXT_SIZE = 8.5;
const LEADING = 1.45;
const GUTTER = 6;
const COLUMN_GAP = 14;

const words = new Intl.Segmenter("en", { granularity: "word" });
const letters = new Intl.Segmenter("en", { granularity: "grapheme" });

/** A4 pages of rows. PDFKit cannot change font within a line, so wrapping and aligning are done here. */
export class Sheet {
  private y = MARGIN;
  private onNewPage: () => void = () => {};

  private constructor(private readonly pdf: PDFKit.PDFDocument) {}

  static open(title: string, date: Date): Sheet {
    // Loaded on first use: most processes never draw an invoice.
    const PdfDocument: PDFKit.PDFDocument = require("pdfkit");
    const info = { Title: title, CreationDate: date };
    return new Sheet(new PdfDocument({ size: "A4", margin: 0, bufferPages: true, info }));
  }

  private inFontOf({ file }: Run): PDFKit.PDFDocument {
    // PDFKit takes an opened font, though its types do not say so.
    return this.pdf.registerFont(file, openFont(file) as never).font(file);
  }

  private widthOf(runs: readonly Run[]): number {
    return runs.reduce((width, run) => width + this.inFontOf(run).widthOfString(run.text), 0);
  }

  /** Breaks between words, and inside one only if it is wider than the column. */
  private wrap(paragraph: string, width: number): string[] {
    const fits = (text: string): boolean => this.widthOf(runsOf(text.trimEnd())) <= width;
    if (fits(paragraph)) return [paragraph];
    const pieces = [...words.segment(paragraph)].flatMap(({ segment }) =>
      fits(segment) ? segment : [...letters.segment(segment)].map((letter) => letter.segment),
    );
    const lines = [""];
    for (const piece of pieces) {
      const line = String(lines.pop());
      lines.push(...(fits(line + piece) ? [line + piece] : [line.trimEnd(), piece]));
    }
    return lines;
  }

  private write({ text, direction }: Line, left: number, { width, alignRight }: Column, baseline: number): void {
    const runs = runsInOrder(text, direction);
    let x = alignRight ? left + width - this.widthOf(runs) : left;
    for (const run of runs) {
      this.inFontOf(run).text(run.text, x, baseline, { lineBreak: false, baseline: "alphabetic" });
      x += this.widthOf([run]);
    }
  }

  private needHeight(height: number): void {
    if (this.y + height <= BOTTOM) return;
    this.pdf.addPage();
    this.y = MARGIN;
    this.onNewPage();
  }

  keepTogether(rows: number): void {
    this.needHeight(rows * (TEXT_SIZE * LEADING + 3));
  }

  skip(): void {
    this.y += 14;
  }

  row(columns: readonly Column[], cells: readonly string[], { size = TEXT_SIZE, muted = false }: Style = {}): void {
    this.pdf.fontSize(size);
    const wrapped = columns.map(({ width }, index) =>
      visibleText(cells[index] ?? "")
        .replaceAll("\t", " ")
        .split(/[\r\n]+/)
        .flatMap((paragraph) => {
          const direction = directionOf(paragraph);
          return this.wrap(paragraph, width - GUTTER).map((text) => ({ text, direction }));
        }),
    );
    const height = Math.max(...wrapped.map((lines) => lines.length)) * size * LEADING + 3;
    this.needHeight(height);
    this.pdf.fontSize(size).fillColor(muted ? "#5f6670" : "#14171a");
    let left = MARGIN;
    for (const [index, column] of columns.entries()) {
      for (const [number, line] of (wrapped[index] ?? []).entries())
        this.write(line, left, column, this.y + size * (1 + number * LEADING));
      left += column.width;
    }
    this.y += height;
  }

  private fitted<Item>(items: readonly Item[], columns: readonly TableColumn<Item>[]): Column[] {
    this.pdf.fontSize(TEXT_SIZE);
    const widths = columns.map(({ heading, cell, isText }) => {
      if (isText) return 0;
      // Digits are all of one width, so the longest figure is the widest.
      const longest = items.flatMap((item) => cell(item).split("\n")).reduce((a, b) => (b.length > a.length ? b : a));
      return COLUMN_GAP + Math.max(...[heading, longest].map((text) => this.widthOf(runsOf(text))));
    });
    const left = PAGE_WIDTH - widths.reduce((sum, width) => sum + width);
    return widths.map((width, index) => ({ width: width || left, alignRight: index > widths.indexOf(0) }));
  }

  /** Its headings are repeated on each page. A table with no rows is left out, and so is a column that is false. */
  async table<Item>(items: readonly Item[], given: readonly (TableColumn<NoInfer<Item>> | false)[]): Promise<void> {
    if (items.length === 0) return;
    const shown = given.filter((column) => column !== false);
    const columns = this.fitted(items, shown);
    const heading = (): void => {
      this.row(
        columns,
        shown.map((column) => column.heading),
        { muted: true },
      );
      this.pdf
        .moveTo(MARGIN, this.y - 2)
        .lineTo(MARGIN + PAGE_WIDTH, this.y - 2)
        .lineWidth(0.5)
        .stroke("#9aa1aa");
      this.y += 2;
    };
    this.skip();
    this.keepTogether(3);
    heading();
    this.onNewPage = heading;
    for (const item of items) {
      this.row(
        columns,
        shown.map(({ cell }) => cell(item)),
      );
      // A long table lets other requests in between its rows.
      await nextTurn();
    }
    this.onNewPage = () => {};
  }

  finish(footer: string): Promise<Buffer> {
    const { count } = this.pdf.bufferedPageRange();
    for (let page = 0; page < count; page++) {
      this.pdf.switchToPage(page);
      this.pdf.fontSize(7.5).fillColor("#5f6670");
      this.write(
        { text: `${footer}, page ${page + 1} of ${count}`, direction: "ltr" },
        MARGIN,
        { width: PAGE_WIDTH, alignRight: true },
        BOTTOM + 25,
      );
    }
    this.pdf.end();
    return buffer(this.pdf);
  }
}

// Estimates a viewer's link from its acknowledgements. Times are in milliseconds, and rates in bytes a millisecond. The
// link is modelled as a queue that carries one picture after another at a steady rate, followed by a fixed round trip.
// A picture's "arrival" is when its acknowledgement would have come if the viewer took no time to paint it.
import { clamp } from '../../base/numbers.ts';

/**
 * Until the first acknowledgement, the rate is assumed to be 2 Mbit/s. Afterwards that guess weighs as much as a
 * measurement of the length below.
 */
const FIRST_RATE = 250;
const FIRST_WEIGHT_MS = 30;
/** The rate is an average over about this much of the time for which the link was busy. */
const MEMORY_MS = 200;
/** Threads are late by this much on a busy machine, whatever the link does. */
const JITTER_MS = 15;
/** The time that a smaller picture takes is all jitter, and says nothing about the rate. */
const MEASURABLE_BYTES = 1500;
/** The longest that a viewer is assumed to need for painting, if it does not report that itself. */
const USUAL_HOLD_MS = 30;
const PROBE_INTERVAL_MS = 1000;
const PROBES_KEPT = 3;
/** A viewer may always have this many pictures unshown, and as many more as it can paint in a round trip. */
const MIN_UNSHOWN = 4;
const MAX_UNSHOWN = 64;
const FASTEST_PAINTING_MS = 8;
const MAX_LEAD_MS = 50;
const SMOOTHING = 0.25;

/** A picture from the time that its pixels are asked for until it has been shown. */
export interface Flight {
  readonly askedAt: number;
  /** These two are estimates until it is sent. */
  bytes: number;
  sentAt: number;
}

const smoothed = (average: number, sample: number): number => average + SMOOTHING * (sample - average);

export class Link {
  readonly #flights: Flight[] = [];
  /** How many of the flights have been sent. */
  #sent = 0;
  #busyMs = FIRST_WEIGHT_MS;
  #busyBytes = FIRST_RATE * FIRST_WEIGHT_MS;
  #roundTrips: number[] = [];
  #probedAt = Number.NEGATIVE_INFINITY;
  #isProbing = false;
  #lastArrival = 0;
  #lastShown = 0;
  /**
   * The usual times that the viewer holds a picture, that it takes to paint one, and that the server takes to make one.
   */
  #holdMs = 0;
  #paintingMs = 0;
  #leadMs = 0;

  get rate(): number {
    return this.#busyBytes / this.#busyMs;
  }

  /** The round trip is 0 until the viewer has answered. */
  get roundTrip(): number {
    return this.#roundTrips.toSorted((a, b) => a - b)[(this.#roundTrips.length - 1) >> 1] ?? 0;
  }

  /** How many pictures have been sent and not shown. */
  get unshown(): number {
    return this.#sent;
  }

  /**
   * Returns how long to wait before starting the next picture, so that it is ready when the link has carried the
   * earlier ones. The wait is infinite if nothing can be said until an acknowledgement comes.
   */
  timeUntilFree(now: number): number {
    const { roundTrip, rate } = this;
    const most = MIN_UNSHOWN + Math.floor(roundTrip / Math.max(this.#paintingMs, FASTEST_PAINTING_MS));
    if (this.#flights.length >= Math.min(most, MAX_UNSHOWN)) return Number.POSITIVE_INFINITY;
    // A picture that had arrived by this time would have been acknowledged.
    const overdue = now - this.#holdMs - JITTER_MS;
    let [arrival, isLate] = [this.#lastArrival, false];
    for (const [i, { sentAt, bytes }] of this.#flights.entries()) {
      arrival = Math.max(arrival, sentAt + roundTrip) + bytes / rate;
      if (i === 0 && arrival < overdue) [arrival, isLate] = [overdue, true];
    }
    const wait = arrival - roundTrip - this.#leadMs - now;
    if (wait <= 0 || this.#flights.length === 0) return 0;
    return isLate ? Number.POSITIVE_INFINITY : wait;
  }

  /** Flights must be sent or cancelled in the order in which they were planned. */
  plan(askedAt: number, bytes: number): Flight {
    const flight = { askedAt, bytes, sentAt: askedAt + this.#leadMs };
    this.#flights.push(flight);
    return flight;
  }

  cancel(flight: Flight): void {
    this.#flights.splice(this.#flights.indexOf(flight), 1);
  }

  send(flight: Flight, bytes: number, now: number): void {
    Object.assign(flight, { bytes, sentAt: now });
    this.#sent++;
    this.#leadMs = smoothed(this.#leadMs, Math.min(now - flight.askedAt, MAX_LEAD_MS));
  }

  /** Returns whether to send a ping now. Only on an empty link does its answer measure the round trip alone. */
  startProbe(now: number): boolean {
    if (this.#sent > 0 || now - this.#probedAt < PROBE_INTERVAL_MS) return false;
    [this.#probedAt, this.#isProbing] = [now, true];
    return true;
  }

  /**
   * Notes the viewer's answer to a ping. It may really be a heartbeat that the viewer sent by itself, but the median
   * leaves such samples out.
   */
  answerProbe(now: number): void {
    if (this.#isProbing) this.#roundTrips = [...this.#roundTrips, now - this.#probedAt].slice(-PROBES_KEPT);
    this.#isProbing = false;
  }

  /**
   * Notes that the viewer has shown `count` more pictures. `heldMs` is how long it had the last one, if it says.
   * Returns the time from asking for that picture until it was painted.
   */
  acknowledge(count: number, heldMs: number | undefined, now: number): number {
    const flights = this.#flights.splice(0, count);
    const [first, last] = [flights[0], flights[count - 1]];
    this.#sent -= count;
    this.#isProbing = false;
    const guess = clamp(0.75 * (now - last.sentAt - this.roundTrip), 0, USUAL_HOLD_MS);
    const arrival = now - clamp(heldMs ?? guess, 0, now - last.sentAt);
    const latency = arrival - last.sentAt;
    this.#roundTrips = this.#roundTrips.length ? this.#roundTrips.map((each) => Math.min(each, latency)) : [latency];

    const bytes = flights.reduce((sum, flight) => sum + flight.bytes, 0);
    const earliest = first.sentAt + this.roundTrip;
    this.#measure(bytes, arrival - Math.max(earliest, this.#lastArrival), arrival - earliest);
    this.#holdMs = smoothed(this.#holdMs, now - arrival);
    this.#paintingMs = smoothed(this.#paintingMs, now - Math.max(arrival, this.#lastShown));
    [this.#lastArrival, this.#lastShown] = [arrival, now];
    return now - this.roundTrip / 2 - last.askedAt;
  }

  /**
   * Adds a measurement: the link took `busyMs` for some bytes, or `totalMs` including their wait behind earlier ones.
   */
  #measure(bytes: number, busyMs: number, totalMs: number): void {
    if (bytes >= MEASURABLE_BYTES) {
      const kept = Math.exp(-Math.max(busyMs, bytes / this.rate) / MEMORY_MS);
      this.#busyMs = Math.max(kept * this.#busyMs + Math.max(busyMs, 0), 1);
      this.#busyBytes = kept * this.#busyBytes + bytes;
    }
    // The link is at least this fast, so the estimate need not creep up to it.
    this.#busyBytes = Math.max(this.#busyBytes, (this.#busyMs * bytes) / (totalMs + JITTER_MS));
  }
}

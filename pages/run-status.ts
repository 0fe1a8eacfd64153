import { showStatus } from './dom.ts';
import { PULSE_MS } from './example.ts';

const SILENT_PULSES = 4;

type Phase = 'starting' | 'running' | 'failed' | 'stopped';

/**
 * The playground's status. It is live only while the code runs, its contexts are connected, and the picture is current.
 */
export class RunStatus {
  isPictureCurrent = false;
  #phase: Phase = 'starting';
  #isConnected = true;
  #isStuck = false;
  /** Whether this run has been live yet. Until it has, a missing picture does not mean a lost connection. */
  #wasLive = false;
  #watchdog: ReturnType<typeof setTimeout> | undefined;

  enter(phase: Exclude<Phase, 'running'>): void {
    clearTimeout(this.#watchdog);
    this.#phase = phase;
    this.#isStuck = this.#wasLive = false;
    this.#show();
  }

  setPicture(isCurrent: boolean): void {
    this.isPictureCurrent = isCurrent;
    this.#show();
  }

  pulse(isConnected: boolean): void {
    if (this.#phase === 'starting') this.#phase = 'running';
    this.#isConnected = isConnected;
    this.#isStuck = false;
    this.expectPulse();
    this.#show();
  }

  expectPulse(): void {
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(() => {
      this.#isStuck = true;
      this.#show();
    }, SILENT_PULSES * PULSE_MS);
  }

  #show(): void {
    if (this.#phase === 'failed') return showStatus('Failed', 'bad');
    if (this.#phase === 'stopped') return showStatus('Stopped');
    if (this.#isStuck) return showStatus('Not responding', 'bad');
    const isLive = this.#phase === 'running' && this.#isConnected && this.isPictureCurrent;
    this.#wasLive ||= isLive;
    if (isLive) showStatus('Live', 'good');
    else if (this.#wasLive) showStatus('Reconnecting', 'bad');
    else showStatus('Starting');
  }
}

import { type Box, box, clip, type Region } from '../base/box.ts';
import type { Framebuffer } from './framebuffer.ts';

/** A context's window on a framebuffer. Boxes are in the framebuffer's coordinates unless they say otherwise. */
export class Drawable {
  /** Window coordinates start at this box's corner. It may reach outside the framebuffer. */
  window: Box;
  /** The pixels that pass the ownership test (section 4.1.1). */
  owned: Region;

  constructor(readonly framebuffer: Framebuffer) {
    this.window = framebuffer.bounds;
    this.owned = [framebuffer.bounds];
  }

  /** A rectangle of window coordinates. */
  locate([x, y, width, height]: readonly number[]): Box {
    return box(x + this.window.left, y + this.window.bottom, width, height);
  }

  /** The owned pixels, within a rectangle of window coordinates if one is given. */
  ownedWithin(rectangle: readonly number[] | undefined): Region {
    return rectangle ? clip(this.owned, this.locate(rectangle)) : this.owned;
  }
}

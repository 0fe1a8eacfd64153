// @vitest-environment jsdom
import { testCanvasElements } from '../../../support/dom-canvas-tests.ts';

testCanvasElements();

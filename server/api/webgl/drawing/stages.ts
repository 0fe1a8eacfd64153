// The stages of a context's programs, for each set of textures that they have been drawn with.
import type { Link } from '../../../../webgl/objects.ts';
import type { State } from '../../../../webgl/state.ts';
import type {
  Device,
  DrawState,
  FragmentStage,
  ShaderTexture,
  ShaderUniforms,
  VertexStage,
} from '../../../renderer/device.ts';
import { programOf } from '../shader-cache.ts';
import type { SampledTextures } from './textures.ts';

/** The trees are dropped once they have this many nodes in all. */
const MAX_NODES = 1 << 13;

export interface Stages {
  readonly vertex: VertexStage<ShaderUniforms>;
  readonly fragment: FragmentStage;
  /** The draw state that these stages were last used with. */
  drawState?: DrawState<ShaderUniforms>;
}

/**
 * A node of a program's tree. A path from the root follows the texture of each sampler in turn, and ends at the stages
 * for those textures.
 */
interface Node {
  children?: WeakMap<ShaderTexture, Node>;
  stages?: Stages;
}

export class StageCache {
  readonly #trees = new Map<Link, Node>();
  #nodes = 0;

  constructor(
    private readonly device: Device,
    private readonly state: State,
    private readonly textures: SampledTextures,
  ) {}

  /** Returns the stages for the textures that are bound now. Throws ShaderTooComplex. */
  stagesOf(link: Link): Stages {
    const { units } = this.state;
    if (this.#nodes >= MAX_NODES) {
      this.#trees.clear();
      this.#nodes = 0;
    }
    const textures = link.program.executable.samplers.map(({ offset, type }) =>
      this.textures.at(units[link.values[offset]], type),
    );
    let node = this.#child(this.#trees, link);
    for (const texture of textures) {
      node.children ??= new WeakMap();
      node = this.#child(node.children, texture);
    }
    node.stages ??= this.#create(link, textures);
    return node.stages;
  }

  forget(link: Link): void {
    this.#trees.delete(link);
  }

  #child<Key extends object>(children: Map<Key, Node> | WeakMap<Key, Node>, key: Key): Node {
    let child = children.get(key);
    if (!child) {
      child = {};
      children.set(key, child);
      this.#nodes++;
    }
    return child;
  }

  #create(link: Link, textures: readonly ShaderTexture[]): Stages {
    const { device } = this;
    const program = programOf(device, link.program.executable);
    return { vertex: device.vertexShader(program, textures), fragment: device.fragmentShader(program, textures) };
  }
}

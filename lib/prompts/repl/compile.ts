import { type AnyNode, type ImportDeclaration, parse, type Pattern, type Program } from "acorn";

/** The name by which compiled code reaches its `Runtime`. */
export const RUNTIME = "__repl";

/** What compiled code needs from whoever runs it. */
export interface Runtime {
  /** Takes accessors for the variables that the entry declares. */
  declare(accessors: object): void;
  /** `value`, or a rejection on Ctrl+C. */
  wait(value: unknown): Promise<unknown>;
  /** The values of `iterable`, until Ctrl+C. */
  each(iterable: AsyncIterable<unknown> | Iterable<unknown>): AsyncIterable<unknown>;
  /** A promise to await when a loop has run for long enough that Ctrl+C should get a chance. */
  pause(): Promise<unknown> | undefined;
  /** Imports a module; a relative path starts at the working folder. */
  load(specifier: string, options?: ImportCallOptions): Promise<unknown>;
}

function parseEntry(source: string): Program {
  return parse(source, { ecmaVersion: "latest", allowAwaitOutsideFunction: true, allowImportExportEverywhere: true });
}

/** Whether `source` is the beginning of an entry that another line could finish. */
export function isUnfinished(source: string): boolean {
  try {
    parseEntry(asExpression(source));
    return false;
  } catch (error) {
    const { message, pos } = error as SyntaxError & { pos: number };
    if (pos >= source.trimEnd().length || /^Unterminated (template|comment)/.test(message)) return true;
    return source.trimStart().startsWith("{") && isUnfinished(`(${source}`);
  }
}

/** At a prompt, `{ a: 1 }` means an object and not a block. */
function asExpression(source: string): string {
  if (!source.trimStart().startsWith("{")) return source;
  const wrapped = `(${source.replace(/;\s*$/, "")}\n)`;
  try {
    parseEntry(wrapped);
    return wrapped;
  } catch {
    return source;
  }
}

function namesIn(pattern: Pattern | null): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ArrayPattern":
      return pattern.elements.flatMap(namesIn);
    case "ObjectPattern":
      return pattern.properties.flatMap((property) =>
        namesIn(property.type === "Property" ? property.value : property)
      );
    case "RestElement":
      return namesIn(pattern.argument);
    case "AssignmentPattern":
      return namesIn(pattern.left);
    default:
      return [];
  }
}

function childrenOf(node: AnyNode): AnyNode[] {
  return Object.values(node).flat().filter((child) => typeof child?.type === "string")
    .sort((a, b) => a.start - b.start || b.end - a.end);
}

function dynamicImport(node: ImportDeclaration, text: (node: AnyNode) => string): string {
  const loaded = `await ${RUNTIME}.load(${text(node.source)}, { with: { ${node.attributes.map(text).join(", ")} } })`;
  const bindings = node.specifiers.map((specifier) => {
    if (specifier.type === "ImportNamespaceSpecifier") return `const ${specifier.local.name} = ${loaded};`;
    const exported = specifier.type === "ImportSpecifier" ? text(specifier.imported) : "default";
    return `const { ${exported}: ${specifier.local.name} } = ${loaded};`;
  });
  return bindings.join("") || `${loaded};`;
}

/**
 * The body of an async function that runs `entry` and returns its last expression. Declarations stay as written, so
 * they keep their meaning; accessors let later entries reach them. Throws `SyntaxError`.
 */
export function compile(entry: string): string {
  const source = asExpression(entry);
  const program = parseEntry(source);
  const last = program.body.findLast((statement) => statement.type !== "EmptyStatement");
  const text = (node: AnyNode): string => source.slice(node.start, node.end);
  const names = new Set<string>();

  function declaredBy(node: AnyNode, topLevel: boolean): string[] {
    if (node.type === "VariableDeclaration" && (topLevel || node.kind === "var")) {
      return node.declarations.flatMap(({ id }) => namesIn(id));
    }
    if (node.type === "ImportDeclaration") return node.specifiers.map(({ local }) => local.name);
    const named = node.type === "FunctionDeclaration" || node.type === "ClassDeclaration";
    return named && topLevel ? namesIn(node.id) : [];
  }

  function inPlace(node: AnyNode, parent: AnyNode): string {
    const code = rewrite(node, parent === program);
    if (parent.type === "AwaitExpression") return ` ${RUNTIME}.wait((${code}))`;
    if (parent.type === "ForOfStatement" && parent.await && node === parent.right) return ` ${RUNTIME}.each(${code})`;
    if (/^(For|While|DoWhile).*Statement$/.test(parent.type) && "body" in parent && node === parent.body) {
      return `{ { const pause = ${RUNTIME}.pause(); if (pause) await pause; } ${code} }`;
    }
    return code;
  }

  function rewrite(node: AnyNode, topLevel: boolean): string {
    for (const name of declaredBy(node, topLevel)) names.add(name);
    // An `await` inside a function is left as it is, since that function may be meant to go on in the background.
    if (/Function|ClassBody/.test(node.type)) return text(node);
    if (node.type === "ImportDeclaration") return dynamicImport(node, text);
    let code = "";
    let position = node.start;
    for (const child of childrenOf(node)) {
      if (child.start < position) continue; // The key and the value of `{ a }` are the same text.
      code += source.slice(position, child.start) + inPlace(child, node);
      position = child.end;
    }
    code += source.slice(position, node.end);
    if (node.type === "ImportExpression") return code.replace("import", `${RUNTIME}.load`);
    return node === last && node.type === "ExpressionStatement" ? `;return ${code}` : code;
  }

  const body = rewrite(program, false);
  const accessors = [...names].map((name) =>
    `get ${name}() { return ${name}; }, set ${name}(${RUNTIME}) { ${name} = ${RUNTIME}; }`
  );
  return `${RUNTIME}.declare({ ${accessors.join(", ")} }); ${body}\n`;
}

import { type Dialect, type Element, type Role, roles } from './dialect.js';

/** The content of a frame or its substitutes is raw markup that browsers do not show. */
const ROLES = roles({
  block: `address article aside blockquote body caption center dd details dialog dir div dl dt fieldset figcaption figure
    footer form h1 h2 h3 h4 h5 h6 head header hgroup hr html legend li listing main menu nav noscript ol optgroup option
    p plaintext pre section summary table tbody textarea tfoot thead title tr ul xmp`,
  gap: 'audio button desc img input label math object q select svg td text th video',
  break: 'br',
  code: 'iframe noembed noframes script style template',
  hidden: 'rp rt',
  mark: 'sup',
  corrected: 'del',
});

/** What EPUB, ARIA and the usual style sheets call the parts of a book's apparatus. */
const KINDS: [RegExp, Role][] = [
  [
    /(?:^| )(?:(?:doc-)?(?:noteref|backlink|pagebreak)|pagenum|footnote-(?:ref|back(?:ref)?)|fnanchor|sdfootnote(?:anc|sym))(?: |$)/,
    'hidden',
  ],
  [/(?:^| )(?:(?:doc-)?(?:foot|end)note|sidenote|marginnote)(?: |$)/, 'note'],
];

/** By the name of a `<meta>`, less the prefix of Dublin Core or the like. */
const FIELDS: Record<string, string> = {
  author: 'author',
  creator: 'author',
  date: 'date',
  issued: 'date',
  publication_date: 'date',
  published_time: 'date',
  created: 'saved',
  language: 'language',
  publisher: 'publisher',
  keywords: 'keywords',
  subject: 'subject',
};

function describe(element: Element): void {
  const { name } = element;
  if (name === 'html') element.describes('language', element.attribute('lang'));
  if (name === 'title' && !element.isInside('svg')) element.describes('title');
  if (name !== 'meta') return;
  const key = (element.attribute('name') || element.attribute('property'))
    .toLowerCase()
    .replace(/^(\w+[.:]|citation_)/, '');
  if (Object.hasOwn(FIELDS, key)) element.describes(FIELDS[key], element.attribute('content'));
}

function roleOf(element: Element): Role {
  const { name } = element;
  describe(element);
  const kinds = `${element.attribute('class')} ${element.attribute('type')} ${element.attribute('role')}`;
  const kind = kinds.length > 2 ? KINDS.find(([pattern]) => pattern.test(kinds))?.[1] : undefined;
  const anchor = name === 'a' && kind !== 'hidden' && /#(.*)/.exec(element.attribute('href'))?.[1];
  // A number in a link is a note's mark only when it is raised, or leads to a note.
  if (anchor) return element.isInside('sup') ? 'hidden' : kind || /note|ft?n/i.test(anchor) ? 'mark' : 'inline';
  // An unknown element is inline, as browsers have it.
  return kind ?? ROLES.get(name) ?? 'inline';
}

export const HTML: Dialect = { isXml: false, roleOf };

/** A chapter of a book, whose `<title>` is a running head. */
export const CHAPTER: Dialect = {
  isXml: false,
  roleOf: (element) => (element.name === 'title' ? 'hidden' : roleOf(element)),
};

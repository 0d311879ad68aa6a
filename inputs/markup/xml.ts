/** TEI, FB2, DocBook and JATS, with the HTML names that home-made formats borrow. */
import { type Dialect, type Element, type Role, roles } from './dialect.js';

/** Those that are gaps are whole words even where, as in a list of names, no space stands between two of them. */
const ROLES = roles({
  inline: `a add anchor app b big bold c choice code corr damage em emph emphasis ex expan font foreign g hi i italic lem m
    mark reg ruby rb s sc seg small span strikethrough strong style sub subscript subst supplied surplus tspan u unclear
    underline am`,
  gap: `cell date forename gap link measure mentioned milestone name num orgname pc persname phrase placename ptr q ref rs
    said socalled space surname td term th w xref bibl quote title-ref`,
  line: 'br cb l lb pb v',
  code: 'binaryobject',
  hidden: 'fw rp rt teiheader figdesc',
  mark: 'sup superscript',
  note: 'fn footnote note rdg',
  corrected: 'abbr del orig sic',
});

function describeTei(element: Element): void {
  const { name } = element;
  if (name === 'tei' || name === 'text') element.describes('language', element.attribute('lang'));
  if (!element.isInside('teiheader')) return;
  if ((name === 'title' || name === 'author' || name === 'editor') && element.isInside('titlestmt'))
    element.describes(name);
  if (name === 'language') element.describes('language', element.attribute('ident'));
  if (name === 'term' && element.isInside('keywords')) element.describes('keywords');
  if (name !== 'date' || element.isInside('author') || element.isInside('revisiondesc')) return;
  // The date of the edition in the file counts only where the source has none.
  const isOfSource = element.isInside('sourcedesc') || element.isInside('creation');
  element.describes(isOfSource ? 'date' : 'saved', element.attribute('when') || undefined);
}

function roleInFb2(element: Element): Role | undefined {
  const { name } = element;
  if (name === 'book-title') element.describes('title');
  if (element.isInside('title-info')) {
    const field = { author: 'author', genre: 'genre', lang: 'language' }[name];
    if (typeof field === 'string') element.describes(field);
    if (name === 'date') element.describes('date', element.attribute('value') || undefined);
    if (name === 'id' || name === 'email' || name === 'home-page') return 'hidden';
  }
  if (name === 'year' && element.isInside('publish-info')) element.describes('saved');
  if (name === 'binary' || name === 'stylesheet') return 'code';
  return name === 'description' || (name === 'a' && element.attribute('type') === 'note') ? 'hidden' : undefined;
}

function roleOf(element: Element): Role {
  const { name, root } = element;
  if (element.attribute('break') === 'no') return 'join';
  const isTei = root.startsWith('tei');
  if (isTei) describeTei(element);
  else if ((name === 'title' || name === 'article-title') && root !== 'fictionbook') element.describes('title');
  const own = root === 'fictionbook' ? roleInFb2(element) : undefined;
  if (own) return own;
  if ((name === 'style' || name === 'script') && root === 'svg') return 'code';
  // In TEI these are a sentence, an utterance and a work's name.
  if (isTei && (name === 's' || name === 'title')) return 'gap';
  if (isTei && name === 'u') return 'block';
  if (name === 'hi' && /sup/.test(element.attribute('rend'))) return 'mark';
  if (/^x?ref$/.test(name) && /note|^fn|bibr/i.test(element.attribute('type') + element.attribute('ref-type')))
    return 'mark';
  // An unknown element is usually a field of a record.
  return ROLES.get(name) ?? 'block';
}

export const XML: Dialect = { isXml: true, roleOf };

package grammar

import "github.com/alecthomas/participle/v2/lexer"

// The rules of one statement. No two alternatives start alike, so participle
// never backtracks, and an expression is a flat list of terms, so it recurses
// only at brackets.
type (
	statementRule struct {
		Names    []nameRule    `parser:"  ('state':Keyword | 'input':Keyword | 'typed':Keyword) @@ (',' @@)*"`
		Bindings []bindingRule `parser:"| ('param':Keyword | 'const':Keyword) @@ (',' @@)*"`
		Let      *letRule      `parser:"| 'let':Keyword @@"`
		Spec     *bindingRule  `parser:"| 'spec':Keyword @@"`
		Title    *nameRule     `parser:"| 'specification':Keyword @@"`
		Assigned *exprRule     `parser:"| Target '=' @@"`
		Formula  *exprRule     `parser:"| @@"`
	}

	nameRule struct {
		Name lexer.Token `parser:"@Name"`
	}

	bindingRule struct {
		Name  lexer.Token `parser:"@Name '='"`
		Value *exprRule   `parser:"@@"`
	}

	letRule struct {
		Name  lexer.Token `parser:"@Name"`
		Args  []nameRule  `parser:"('(' @@ (',' @@)* ')')? '='"`
		Value *exprRule   `parser:"@@"`
	}

	exprRule struct {
		First *termRule   `parser:"@@"`
		Rest  []infixRule `parser:"@@*"`
	}

	infixRule struct {
		Pos    lexer.Position
		Window *windowRule `parser:"Infix @@?"`
		Term   *termRule   `parser:"@@"`
	}

	termRule struct {
		Prefixes []prefixRule `parser:"@@*"`
		Operand  *operandRule `parser:"@@"`
		Indices  []listRule   `parser:"@@*"`
	}

	prefixRule struct {
		Pos    lexer.Position
		Window *windowRule `parser:"Prefix @@?"`
	}

	windowRule struct {
		extent
		Lo        *exprRule `parser:"Window @@"`
		Separator string    `parser:"@(',' | ':')"`
		Hi        *exprRule `parser:"@@ ']'"`
	}

	operandRule struct {
		extent
		Call  *callRule `parser:"  Number | Bool | Name @@?"`
		Paren *exprRule `parser:"| '(' @@ ')'"`
		List  *listRule `parser:"| @@"`
	}

	callRule struct {
		Args []exprRule `parser:"'(' (@@ (',' @@)*)? ')'"`
	}

	listRule struct {
		extent
		Items []exprRule `parser:"'[' @@ (',' @@)* ']'"`
	}
)

// extent is filled in by participle with a rule's first token and the one after it.
type extent struct{ Pos, EndPos lexer.Position }

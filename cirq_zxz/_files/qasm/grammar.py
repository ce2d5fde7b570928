"""One grammar for versions 2 and 3, since real files mix them. It is in Lark's notation."""

# A word is a keyword only where the grammar expects that keyword, so a register may be named `in`.
GRAMMAR = r"""
start: statements
statements: (statement | bare_block)*
bare_block: block
?body: statement | block
?block: "{" statements "}"

?statement: OPENQASM NUMBER ";"                                        -> version
    | INCLUDE STRING ";"                                               -> include
    | REGISTER reference ";"                                           -> register
    | [QUALIFIER] type reference ["=" expression] ";"                  -> declaration
    | [QUALIFIER] type reference "=" MEASURE reference ";"             -> measured_declaration
    | LET NAME "=" reference ("++" reference)* ";"                     -> alias
    | GATE NAME parameters names block                                 -> definition
    | OPAQUE NAME parameters names ";"                                 -> definition
    | call
    | MEASURE reference ["->" reference] ";"                           -> measure
    | reference IS MEASURE reference ";"                               -> measure_into
    | reference (IS | UPDATE) expression ";"                           -> assignment
    | RESET operands ";"                                               -> reset
    | BARRIER operands ";"                                             -> pause
    | DELAY "[" expression "]" operands ";"                            -> delay
    | IF "(" expression ")" body ["else" body]                         -> branch
    | FOR [type] NAME "in" values body                                 -> loop
    | BOX ["[" expression "]"] block                                   -> box
    | MATRIX_PRAGMA operands_of_pragma                                 -> matrix_call
    | (PRAGMA | ANNOTATION | NOT_TAKEN | ";")                          -> nothing

call: PLAIN_CALL                                                       -> plain_call
    | NAME ["(" angles ")"] operands ";"
    | NAME ["(" angles ")"] "@" call                                   -> modified_call
type: TYPE ["[" expression "]"]
parameters: ["(" [names] ")"]
names: NAME ("," NAME)* ","?
operands: (reference ("," reference)* ","?)?
operands_of_pragma: INDEXED ("," INDEXED)* | PHYSICAL ("," PHYSICAL)*
angles: (angle ("," angle)*)?
?values: "[" range "]" | set | reference
set: "{" expression ("," expression)* "}"
range: [expression] ":" [expression]                                   -> unit_range
    | [expression] ":" [expression] ":" [expression]
reference: INDEXED | PHYSICAL | NAME | NAME "[" (expression | range | set) "]"

// In a gate's angles ^ is a power, as in version 2. Elsewhere it is an exclusive or.
?angle: angle_term | angle SIGN angle_term                             -> binary
?angle_term: angle_factor | angle_term TIMES angle_factor              -> binary
?angle_factor: atom{angle} | SIGN angle_factor                         -> unary
    | atom{angle} ("**" | "^") angle_factor                            -> power

?expression: both | expression OR both                                 -> binary
?both: bit_or | both AND bit_or                                        -> binary
?bit_or: bit_xor | bit_or BIT_OR bit_xor                               -> binary
?bit_xor: bit_and | bit_xor BIT_XOR bit_and                            -> binary
?bit_and: equality | bit_and BIT_AND equality                          -> binary
?equality: comparison | equality EQUALS comparison                     -> binary
?comparison: shift | comparison COMPARES shift                         -> binary
?shift: sum | shift SHIFT sum                                          -> binary
?sum: term | sum SIGN term                                             -> binary
?term: factor | term TIMES factor                                      -> binary
?factor: atom{expression} | (SIGN | NOT) factor                        -> unary
    | atom{expression} "**" factor                                     -> power

?atom{inner}: reference | "(" inner ")"
    | (NUMBER | BIT_STRING)                                            -> number
    | NUMBER UNIT                                                      -> quantity
    | reference "(" inner ("," inner)* ")"                             -> function

OPENQASM: "OPENQASM"
INCLUDE: "include"
LET: "let"
GATE: "gate"
OPAQUE: "opaque"
MEASURE: "measure"
RESET: "reset"
BARRIER: "barrier"
DELAY: "delay"
IF: "if"
FOR: "for"
BOX: "box"
REGISTER.2: /[qc]reg\b/
QUALIFIER.2: /(const|input|output)\b/
TYPE.2: /(qubit|bit|bool|u?int|float|angle|duration|stretch)\b/
NOT_TAKEN.2: /(while|def|extern|return|break|continue|end|switch|array|complex|nop)\b/
    | /(cal|defcal|defcalgrammar)\b/ | /#?pragma[ \t]+braket[ \t]+noise\b/
MATRIX_PRAGMA.2: /#?pragma[ \t]+braket[ \t]+unitary[ \t]*\([^)\n]*\)/
PRAGMA.1: /#?pragma\b(?![ \t]+braket[ \t]+unitary).*/
ANNOTATION: /@[^\W\d].*/

// The commonest statement and the commonest operand are one token each, which doubles the speed.
PLAIN_CALL.3: PLAIN_NAME (PLAIN_ANGLES | " ") INDEXED (/, ?/ INDEXED)* ";"
PLAIN_NAME: /(?!(measure|reset|barrier|[qc]reg|qubit|bit)\b)[a-z]\w*/
PLAIN_ANGLES: /\(([-+*\w. ,]|\/(?![*\/]))+\) ?/
INDEXED.1: /[^\W\d]\w*\[[0-9]{1,9}\]/
NAME: /[^\W\d]\w*/
PHYSICAL: /\$[0-9]{1,9}/
NUMBER: /0[xX][0-9a-fA-F_]+|0[bB][01_]+|0o[0-7_]+/
    | /([0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)([eE][+-]?[0-9]+)?/
UNIT: /(dt|ns|us|µs|μs|ms|s|im|j)\b/
BIT_STRING: /"[01][01_]*"/
STRING: /"[^"\n]*"|'[^'\n]*'/
SIGN: /\+(?![+=])|-(?![>=])/
TIMES: /\*(?![*=])|\/(?![\/*=])|%(?!=)/
IS: "="
NOT: "!" | "~"
OR: "||"
AND: "&&"
BIT_OR: "|"
BIT_XOR: "^"
BIT_AND: "&"
EQUALS: "==" | "!="
COMPARES: /<(?!<)=?|>(?!>)=?/
SHIFT: "<<" | ">>"
UPDATE: /([-+*\/%&|^~]|\*\*|<<|>>)=/

%ignore /\s+/
%ignore /\/\/.*|\/\*(.|\n)*?\*\//
"""

"""One grammar for versions 2 and 3, since real files mix them. It is in Lark's notation."""

# A word is a keyword only where the grammar expects that keyword, so a register may be named `in`.
GRAMMAR = r"""
?start: statements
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
    | DEF NAME "(" (argument ("," argument)* ","?)? ")" returns block  -> subroutine
    | RETURN [expression | measurement] ";"                            -> give_back
    | SUBROUTINE arguments ";"                                         -> evaluation
    | call
    | MEASURE reference ["->" reference] ";"                           -> measure
    | reference IS MEASURE reference ";"                               -> measure_into
    | reference (IS | UPDATE) expression ";"                           -> assignment
    | RESET operands ";"                                               -> reset
    | BARRIER operands ";"                                             -> pause
    | DELAY "[" expression "]" operands ";"                            -> delay
    | IF "(" expression ")" body ["else" body]                         -> branch
    | FOR [type] NAME "in" values body                                 -> loop
    | [VERBATIM] BOX ["[" expression "]"] block                        -> box
    | MATRIX_PRAGMA _operands_of_pragma                                -> matrix_call
    | (PRAGMA | ANNOTATION | NOT_TAKEN | ";")                          -> nothing

call: PLAIN_CALL                                                       -> plain_call
    | NAME ["(" angles ")"] operands ";"
    | NAME ["(" angles ")"] "@" call                                   -> modified_call
type: TYPE ["[" expression "]"]
argument: type reference
    | REGISTER reference                                               -> register
?returns: ["->" type]
arguments: "(" (expression ("," expression)* ","?)? ")"
measurement: MEASURE reference
?parameters: ["(" [names] ")"]
names: NAME ("," NAME)* ","?
operands: (reference ("," reference)* ","?)?
_operands_of_pragma: INDEXED ("," INDEXED)* | PHYSICAL ("," PHYSICAL)*
angles: (angle ("," angle)*)?
?values: "[" range "]" | set | reference
set: "{" expression ("," expression)* "}"
range: [expression] ":" [expression] (":" [expression])?
reference: INDEXED | PHYSICAL | NAME | NAME "[" (expression | range | set) "]"

// In a gate's angles ^ is a power, as in version 2. Elsewhere it is an exclusive or.
?angle: either{bit_and{angle_factor}}
?angle_factor: atom{angle} | (SIGN | NOT) angle_factor                 -> unary
    | atom{angle} ("**" | BIT_XOR) angle_factor                        -> power
?expression: either{bit_xor}
?bit_xor: bit_and{factor} | bit_xor BIT_XOR bit_and{factor}            -> binary
?factor: atom{expression} | (SIGN | NOT) factor                        -> unary
    | atom{expression} "**" factor                                     -> power

?either{x}: both{x} | either{x} OR both{x}                             -> binary
?both{x}: bit_or{x} | both{x} AND bit_or{x}                            -> binary
?bit_or{x}: x | bit_or{x} BIT_OR x                                     -> binary
?bit_and{x}: equality{x} | bit_and{x} BIT_AND equality{x}              -> binary
?equality{x}: comparison{x} | equality{x} EQUALS comparison{x}         -> binary
?comparison{x}: shift{x} | comparison{x} COMPARES shift{x}             -> binary
?shift{x}: sum{x} | shift{x} SHIFT sum{x}                              -> binary
?sum{x}: term{x} | sum{x} SIGN term{x}                                 -> binary
?term{x}: x | term{x} TIMES x                                          -> binary

?atom{inner}: reference | "(" inner ")"
    | (NUMBER | BIT_STRING)                                            -> number
    | NUMBER UNIT                                                      -> quantity
    | reference "(" inner ("," inner)* ")"                             -> function
    | SUBROUTINE arguments                                             -> invocation

// The parser marks the names that follow a `def`.
%declare SUBROUTINE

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
DEF: "def"
RETURN: "return"
REGISTER.2: /[qc]reg\b/
QUALIFIER.2: /(const|input|output)\b/
TYPE.2: /(qubit|bit|bool|u?int|float|angle|duration|stretch)\b/
NOT_TAKEN.2: /(while|extern|break|continue|end|switch|array|complex|nop)\b/
    | /(cal|defcal|defcalgrammar)\b/ | /#?pragma[ \t]+braket[ \t]+noise\b/
MATRIX_PRAGMA.2: /#?pragma[ \t]+braket[ \t]+unitary[ \t]*\([^)\n]*\)/
VERBATIM.2: /#?pragma[ \t]+braket[ \t]+verbatim\b/
PRAGMA.1: /#?pragma\b(?![ \t]+braket[ \t]+unitary).*/
ANNOTATION: /@[^\W\d].*/

// The commonest statement and the commonest operand are one token each, which doubles the speed.
PLAIN_CALL.3: PLAIN_NAME (PLAIN_ANGLES | " ") INDEXED (/, ?/ INDEXED)* ";"
PLAIN_NAME: /(?!(measure|reset|barrier|return|[qc]reg|qubit|bit)\b)[a-z]\w*/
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

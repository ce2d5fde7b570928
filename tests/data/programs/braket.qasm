OPENQASM 3.0;
#pragma braket verbatim
box{
h $0;
cnot $0, $1;
zz(0.3) $0, $1;
rx(0.5) $1;
}
#pragma braket result probability all

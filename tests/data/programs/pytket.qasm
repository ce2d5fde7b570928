OPENQASM 2.0;
include "hqslib1.inc";

qreg q[2];
creg c[2];
h q[0];
cx q[0],q[1];
RZZ(0.0954929658551372*pi) q[0],q[1];
measure q[0] -> c[0];
U1q(0.15915494309189535*pi,0.0*pi) q[1];
measure q[1] -> c[1];

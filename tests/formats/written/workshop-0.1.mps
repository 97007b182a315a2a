* glmp prefix glmp_
* glmp variable gr__e_2 "größe"
* glmp row total_load_0 "total load"
NAME          glmp
OBJSENSE
    MAX
ROWS
 N  obj
 G  total_load_0
 G  glmp_row1
 E  glmp_define_factor0
 E  glmp_define_factor1
 E  glmp_define_factor2
 E  glmp_define_factor3
 E  glmp_define_factor4
 E  glmp_define_factor5
COLUMNS
    x[0]      total_load_0  1
    x[0]      glmp_define_factor0  1
    x[0]      glmp_define_factor4  1
    x[1]      total_load_0  1
    x[1]      glmp_define_factor1  1
    x[1]      glmp_define_factor5  1
    MARKER    'MARKER'                 'INTORG'
    gr__e_2   total_load_0  2
    gr__e_2   glmp_define_factor1  -1
    gr__e_2   glmp_define_factor3  1
    gr__e_2   glmp_define_factor4  1
    MARKER    'MARKER'                 'INTEND'
    glmp_factor0  glmp_define_factor0  -1
    glmp_factor1  glmp_define_factor1  -1
    glmp_factor2  glmp_define_factor2  -1
    glmp_factor3  glmp_define_factor3  -1
    glmp_factor4  glmp_define_factor4  -1
    glmp_factor5  glmp_define_factor5  -1
RHS
    RHS       obj       -7
    RHS       total_load_0  1
    RHS       glmp_row1  -3
    RHS       glmp_define_factor0  -1
    RHS       glmp_define_factor3  -0.5
    RHS       glmp_define_factor5  2
RANGES
    RANGE     total_load_0  5.5
BOUNDS
 LO BOUND     x[0]      -1.5
 UP BOUND     x[0]      4
 MI BOUND     x[1]
 UP BOUND     x[1]      4
 LO BOUND     gr__e_2   0
 UP BOUND     gr__e_2   3
 FR BOUND     glmp_factor0
 FR BOUND     glmp_factor1
 FR BOUND     glmp_factor2
 FR BOUND     glmp_factor3
 FR BOUND     glmp_factor4
 FR BOUND     glmp_factor5
QUADOBJ
    x[1]      x[1]      -2
    glmp_factor2  glmp_factor3  1
QCMATRIX   glmp_row1
    x[0]      gr__e_2   0.5
    gr__e_2   x[0]      0.5
    glmp_factor4  glmp_factor5  0.5
    glmp_factor5  glmp_factor4  0.5
QCMATRIX   glmp_define_factor2
    glmp_factor0  glmp_factor1  0.5
    glmp_factor1  glmp_factor0  0.5
ENDATA

/* The process's one OpenCL device, with the layers compiled for it. The library is loaded only now, so corecast runs
 * without it. */
#pragma once

#include "base/error.h"

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

/* clang-format off */
#define EACH_OPENCL_FUNCTION(F) \
    F(clGetPlatformIDs) F(clGetDeviceIDs) F(clCreateContext) F(clCreateProgramWithSource) F(clBuildProgram) \
    F(clCreateCommandQueue) F(clCreateBuffer) F(clCreateKernel) F(clSetKernelArg) F(clEnqueueWriteBuffer) \
    F(clEnqueueNDRangeKernel) F(clEnqueueReadBuffer) F(clReleaseKernel) F(clReleaseMemObject) F(clReleaseCommandQueue)
/* clang-format on */
#define OPENCL_POINTER(name) __typeof__(name) *name;

typedef struct {
    EACH_OPENCL_FUNCTION(OPENCL_POINTER)
    cl_device_id id;
    cl_context context;
    cl_program program;
} OpenClDevice;

/* From any thread. */
const OpenClDevice *opencl_device(Error *error);

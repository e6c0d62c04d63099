/* Preloaded into eym, counts each rank's messages and collective calls through MPI's profiling interface. At the end
   rank 0 prints the largest counts over the ranks, and the largest peak of resident memory. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MESSAGES, REDUCTIONS, SCANS, GATHERS, EXCHANGES, EXCHANGED_BYTES, KILOBYTES, COUNTERS };
static long counts[COUNTERS];

int MPI_Isend(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm, MPI_Request *request)
{
  counts[MESSAGES]++;
  return PMPI_Isend(buf, count, datatype, dest, tag, comm, request);
}

/* PETSc's ghost exchange starts one persistent receive for each persistent send. */
static long started;

int MPI_Startall(int count, MPI_Request array_of_requests[])
{
  started += count;
  return PMPI_Startall(count, array_of_requests);
}

int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op, MPI_Comm comm)
{
  counts[REDUCTIONS]++;
  return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
}

int MPI_Exscan(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op, MPI_Comm comm)
{
  counts[SCANS]++;
  return PMPI_Exscan(sendbuf, recvbuf, count, datatype, op, comm);
}

int MPI_Allgather(const void *sendbuf, int sendcount, MPI_Datatype sendtype, void *recvbuf, int recvcount,
                  MPI_Datatype recvtype, MPI_Comm comm)
{
  counts[GATHERS]++;
  return PMPI_Allgather(sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm);
}

/* The tree of the band solver exchanges with one partner on each level. */
int MPI_Sendrecv(const void *sendbuf, int sendcount, MPI_Datatype sendtype, int dest, int sendtag, void *recvbuf,
                 int recvcount, MPI_Datatype recvtype, int source, int recvtag, MPI_Comm comm, MPI_Status *status)
{
  int size;

  PMPI_Type_size(sendtype, &size);
  counts[EXCHANGES]++;
  counts[EXCHANGED_BYTES] += (long)size * sendcount;
  return PMPI_Sendrecv(sendbuf, sendcount, sendtype, dest, sendtag, recvbuf, recvcount, recvtype, source, recvtag, comm,
                       status);
}

/* Not from getrusage, whose peak includes that of the parent process at the fork. */
static long PeakKilobytes(void)
{
  FILE *status = fopen("/proc/self/status", "r");
  char  line[256];
  long  kilobytes = 0;

  if (!status) return 0;
  while (fgets(line, sizeof line, status))
    if (strncmp(line, "VmHWM:", 6) == 0) kilobytes = strtol(line + 6, NULL, 10);
  (void)fclose(status);
  return kilobytes;
}

int MPI_Finalize(void)
{
  int rank;

  counts[KILOBYTES] = PeakKilobytes();
  counts[MESSAGES] += started / 2;
  PMPI_Allreduce(MPI_IN_PLACE, counts, COUNTERS, MPI_LONG, MPI_MAX, MPI_COMM_WORLD);
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0)
    printf("counts {\"messages\": %ld, \"reductions\": %ld, \"scans\": %ld, \"gathers\": %ld, "
           "\"exchanges\": %ld, \"bytes\": %ld, \"kilobytes\": %ld}\n",
           counts[MESSAGES], counts[REDUCTIONS], counts[SCANS], counts[GATHERS], counts[EXCHANGES],
           counts[EXCHANGED_BYTES], counts[KILOBYTES]);
  return PMPI_Finalize();
}
